"""The ROS 2 nodes and what they share. Nothing outside this package imports rclpy."""
