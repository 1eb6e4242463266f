# PX4 over uXRCE-DDS; needs px4_msgs. A vehicle's id is its namespace: px4_<N> for instance N.
# PX4 publishes no NavSatFix: give each vehicle's <id>.origin, as [east, north] in metres.
/**:
  ros__parameters:
    position_source: px4
    position_topic: "{id}/fmu/out/vehicle_odometry"
    turn_radius_margin: 1.2  # For calm air; see docs/simulation.md.
