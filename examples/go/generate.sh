#!/bin/sh
# Usage: generate.sh [PROTO_DIR]
# Writes the Go package drape/v1 beside this script, from the .proto files under PROTO_DIR.
set -e
here=$(cd "$(dirname "$0")" && pwd)
protos=$(cd "${1:-$here/../../proto}" && pwd)

plugins=$(mktemp -d)
trap 'rm -r "$plugins"' EXIT
cd "$here"
GOBIN=$plugins go install google.golang.org/protobuf/cmd/protoc-gen-go@v1.31.0
GOBIN=$plugins go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.3.0

# The .proto files name no Go package, so each is mapped to one in this module.
cd "$protos"
options=module=hill
for file in drape/v1/*.proto; do options=$options,M$file=hill/drape/v1; done
PATH=$plugins:$PATH protoc --go_out="$options:$here" --go-grpc_out="$options:$here" drape/v1/*.proto
