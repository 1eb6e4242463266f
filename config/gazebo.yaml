# The planner and path_follower beside the world and bridge that gazebo.launch.py makes.
# Odometry there is the pose in the world, so every origin is (0, 0).
/**:
  ros__parameters:
    use_sim_time: true
    position_source: odometry
    position_topic: "{id}/odom"
    turn_radius_margin: 1.1  # Room to correct for commands that arrive a little late.
