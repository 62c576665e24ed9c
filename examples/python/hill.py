"""Fits a hill through four samples, and prints its height and slope at one point."""

import drape_client

# The address is $DRAPE_SERVER, or else 127.0.0.1:50051.
with drape_client.connect() as client:
    hill = client.fit("hill", x=[0, 1, 0, 1], y=[0, 0, 1, 1], values=[0, 1, 2, 3])
    slope = hill.gradient(x=0.5, y=0.25)
    print(f"height {slope.values:.6f}, dx {slope.dx:.6f}, dy {slope.dy:.6f}")
