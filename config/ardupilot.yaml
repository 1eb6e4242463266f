# ArduPilot's own DDS client with DDS_USE_NS=1, which names a vehicle v<MAV_SYSID>.
# Poses are from each vehicle's home, so its fix places it in the common frame.
/**:
  ros__parameters:
    position_source: pose
    position_topic: "ap/{id}/pose/filtered"
    fix_topic: "ap/{id}/navsat"
    turn_radius_margin: 1.2  # For calm air; see docs/what-has-been-run.md.
