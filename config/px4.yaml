# PX4 over uXRCE-DDS; needs px4_msgs. A vehicle's id is its namespace: px4_<N> for instance N.
# Each origin is read from vehicle_local_position, beside position_topic.
/**:
  ros__parameters:
    position_source: px4
    position_topic: "{id}/fmu/out/vehicle_odometry"
    origin_from_px4: true
    turn_radius_margin: 1.2  # For calm air; see docs/what-has-been-run.md.
