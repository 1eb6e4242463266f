"""The `path_follower` node: steers simulated vehicles along their paths."""
