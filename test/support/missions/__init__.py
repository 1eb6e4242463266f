"""Whole missions with no ROS: the real mission logic and simulated aircraft, on a made-up clock."""
