# MAVROS, started for each vehicle with namespace:=<id>/mavros.
# Every vehicle reports (0, 0) at its own start, so its fix places it in the common frame.
/**:
  ros__parameters:
    position_source: odometry
    position_topic: "{id}/mavros/local_position/odom"
    fix_topic: "{id}/mavros/global_position/global"
    wind_topic: "{id}/mavros/wind_estimation"
    turn_radius_margin: 1.2  # For calm air; see docs/what-has-been-run.md.
