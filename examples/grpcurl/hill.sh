#!/bin/sh
# Fits a hill through four samples, and asks for its height and slope at one point.
# grpcurl learns the API from the server, so it needs no .proto file.
set -e
server=${DRAPE_SERVER:-127.0.0.1:50051}

grpcurl -plaintext -d '{"model": "hill",
    "points": {"x": [0, 1, 0, 1], "y": [0, 0, 1, 1]},
    "fields": [{"name": "height", "values": [0, 1, 2, 3]}]}' \
  "$server" drape.v1.Interpolator/Fit

grpcurl -plaintext -d '{"model": "hill", "points": {"x": [0.5], "y": [0.25]}}' \
  "$server" drape.v1.Interpolator/Gradient
