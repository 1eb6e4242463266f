"""A mission in flight, with no ROS: positions, visits, replanning, and the state file."""
