# What gazebo.launch.py gives the planner alone, after gazebo.yaml.
/**:
  ros__parameters:
    objective: makespan  # The least total length would leave most of a fleet idle.
