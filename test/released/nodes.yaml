# A default of null is a parameter that is not set. Of the simulated fleet only uav1 is listed.
planner:
  executable: planner
  node: ras_planner
  given: {}
  endpoints:
    publishes:
      /diagnostics: [diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE]
      ras_planner/current_plan: [ras_planner/msg/Plan RELIABLE TRANSIENT_LOCAL]
      ras_planner/markers: [visualization_msgs/msg/MarkerArray RELIABLE TRANSIENT_LOCAL]
      ras_planner/progress: [ras_planner/msg/MissionProgress RELIABLE TRANSIENT_LOCAL]
      ras_planner/vehicle_markers: [visualization_msgs/msg/MarkerArray RELIABLE TRANSIENT_LOCAL]
    subscribes:
      clicked_point: [geometry_msgs/msg/PointStamped RELIABLE VOLATILE]
      goal_pose: [geometry_msgs/msg/PoseStamped RELIABLE VOLATILE]
      target_poses:
      - geometry_msgs/msg/PoseArray BEST_EFFORT VOLATILE
      - geometry_msgs/msg/PoseArray RELIABLE TRANSIENT_LOCAL
      - geometry_msgs/msg/PoseArray RELIABLE VOLATILE
      targets:
      - ras_planner/msg/TargetArray BEST_EFFORT VOLATILE
      - ras_planner/msg/TargetArray RELIABLE TRANSIENT_LOCAL
      - ras_planner/msg/TargetArray RELIABLE VOLATILE
    services:
      ras_planner/plan: ras_planner/srv/PlanTours
      ras_planner/reset: std_srvs/srv/Trigger
      ras_planner/trigger: std_srvs/srv/Trigger
      ras_planner/update_targets: ras_planner/srv/UpdateTargets
    actions:
      ras_planner/plan_mission: ras_planner/action/PlanMission
  defaults:
    use_sim_time: false
    vehicles: null
    scenario: ''
    frame_id: map
    geo_origin: null
    turn_radius: null
    speed: null
    max_yaw_rate: null
    max_bank_deg: null
    turn_radius_margin: 1.0
    max_range: null
    altitude: 100.0
    layer_spacing: 20.0
    min_separation: 15.0
    clearance: 0.0
    position_source: odometry
    position_topic: '{id}/odom'
    fix_topic: ''
    silence_timeout: 5.0
    geofence.polygon: null
    geofence.polygon_lat_lon: null
    geofence.circle: null
    geofence.circle_lat_lon: null
    algorithm: refine
    objective: total
    time_limit: null
    visit_radius: null
    auto_replan: false
    replan_interval: 5.0
    state_file: ''
  changeable: [algorithm, altitude, auto_replan, clearance, fix_topic, geofence.circle, geofence.circle_lat_lon,
    geofence.polygon, geofence.polygon_lat_lon, layer_spacing, max_bank_deg, max_range, max_yaw_rate,
    min_separation, objective, position_source, position_topic, replan_interval, silence_timeout, speed,
    time_limit, turn_radius, turn_radius_margin, use_sim_time, vehicles, visit_radius]
planner_set:
  executable: planner
  node: ras_planner
  given:
    vehicles: [a, b, c]
    geo_origin: [47.0, 8.0]
    turn_radius: 100.0
    speed: 20.0
    max_range: 9000.0
    a.turn_radius: 120.0
    a.turn_radius_margin: 1.2
    a.speed: 22.0
    a.max_range: 8000.0
    a.home: [10.0, 20.0]
    a.altitude: 90.0
    a.origin: [5.0, 6.0]
    a.position_source: pose
    a.position_topic: '{id}/pose'
    b.max_yaw_rate: 0.2
    b.fix_topic: '{id}/fix'
    c.max_bank_deg: 30.0
    keep_out.p.polygon: [400.0, 0.0, 500.0, 0.0, 500.0, 90.0]
    keep_out.c.circle: [350.0, 450.0, 60.0]
    keep_out.pd.polygon_lat_lon: [47.01, 8.0, 47.011, 8.0, 47.011, 8.001]
    keep_out.cd.circle_lat_lon: [47.01, 8.01, 50.0]
    geofence.polygon: [-5000.0, -5000.0, 5000.0, -5000.0, 0.0, 5000.0]
    time_limit: 0.5
    visit_radius: 12.0
    a.visit_radius: 15.0
  endpoints:
    publishes:
      /diagnostics: [diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE]
      a/local_path: [nav_msgs/msg/Path RELIABLE TRANSIENT_LOCAL]
      a/path: [nav_msgs/msg/Path RELIABLE TRANSIENT_LOCAL]
      b/local_path: [nav_msgs/msg/Path RELIABLE TRANSIENT_LOCAL]
      b/path: [nav_msgs/msg/Path RELIABLE TRANSIENT_LOCAL]
      ras_planner/current_plan: [ras_planner/msg/Plan RELIABLE TRANSIENT_LOCAL]
      ras_planner/markers: [visualization_msgs/msg/MarkerArray RELIABLE TRANSIENT_LOCAL]
      ras_planner/progress: [ras_planner/msg/MissionProgress RELIABLE TRANSIENT_LOCAL]
      ras_planner/vehicle_markers: [visualization_msgs/msg/MarkerArray RELIABLE TRANSIENT_LOCAL]
    subscribes:
      a/pose: [geometry_msgs/msg/PoseStamped BEST_EFFORT VOLATILE]
      b/fix: [sensor_msgs/msg/NavSatFix BEST_EFFORT VOLATILE]
      b/odom: [nav_msgs/msg/Odometry BEST_EFFORT VOLATILE]
      clicked_point: [geometry_msgs/msg/PointStamped RELIABLE VOLATILE]
      goal_pose: [geometry_msgs/msg/PoseStamped RELIABLE VOLATILE]
      target_poses:
      - geometry_msgs/msg/PoseArray BEST_EFFORT VOLATILE
      - geometry_msgs/msg/PoseArray RELIABLE TRANSIENT_LOCAL
      - geometry_msgs/msg/PoseArray RELIABLE VOLATILE
      targets:
      - ras_planner/msg/TargetArray BEST_EFFORT VOLATILE
      - ras_planner/msg/TargetArray RELIABLE TRANSIENT_LOCAL
      - ras_planner/msg/TargetArray RELIABLE VOLATILE
    services:
      ras_planner/plan: ras_planner/srv/PlanTours
      ras_planner/reset: std_srvs/srv/Trigger
      ras_planner/trigger: std_srvs/srv/Trigger
      ras_planner/update_targets: ras_planner/srv/UpdateTargets
    actions:
      ras_planner/plan_mission: ras_planner/action/PlanMission
  changeable: [a.altitude, a.home, a.max_range, a.origin, a.position_source, a.position_topic, a.speed,
    a.turn_radius, a.turn_radius_margin, a.visit_radius, b.fix_topic, b.max_yaw_rate, c.max_bank_deg,
    geofence.polygon, keep_out.c.circle, keep_out.cd.circle_lat_lon, keep_out.p.polygon, keep_out.pd.polygon_lat_lon,
    max_range, speed, time_limit, turn_radius, vehicles, visit_radius]
agent:
  executable: vehicle_agent
  node: vehicle_agent
  given:
    vehicle_id: b
    vehicles: [a, b, c]
    turn_radius: 100.0
    b.turn_radius: 120.0
    b.origin: [5.0, 6.0]
  endpoints:
    publishes:
      a/agent/reports: [ras_planner/msg/AgentReport RELIABLE VOLATILE]
      a/agent/trees: [ras_planner/msg/AgentTree RELIABLE VOLATILE]
      agents/beacons: [ras_planner/msg/AgentBeacon BEST_EFFORT VOLATILE]
      agents/rounds: [ras_planner/msg/AgentRound RELIABLE VOLATILE]
      b/local_path: [nav_msgs/msg/Path RELIABLE TRANSIENT_LOCAL]
      b/path: [nav_msgs/msg/Path RELIABLE TRANSIENT_LOCAL]
      c/agent/reports: [ras_planner/msg/AgentReport RELIABLE VOLATILE]
      c/agent/trees: [ras_planner/msg/AgentTree RELIABLE VOLATILE]
    subscribes:
      agents/beacons: [ras_planner/msg/AgentBeacon BEST_EFFORT VOLATILE]
      agents/rounds:
      - ras_planner/msg/AgentRound BEST_EFFORT VOLATILE
      - ras_planner/msg/AgentRound RELIABLE VOLATILE
      b/agent/reports:
      - ras_planner/msg/AgentReport BEST_EFFORT VOLATILE
      - ras_planner/msg/AgentReport RELIABLE VOLATILE
      b/agent/trees:
      - ras_planner/msg/AgentTree BEST_EFFORT VOLATILE
      - ras_planner/msg/AgentTree RELIABLE VOLATILE
      b/odom: [nav_msgs/msg/Odometry BEST_EFFORT VOLATILE]
      b/targets:
      - ras_planner/msg/TargetArray BEST_EFFORT VOLATILE
      - ras_planner/msg/TargetArray RELIABLE TRANSIENT_LOCAL
      - ras_planner/msg/TargetArray RELIABLE VOLATILE
      target_poses:
      - geometry_msgs/msg/PoseArray BEST_EFFORT VOLATILE
      - geometry_msgs/msg/PoseArray RELIABLE TRANSIENT_LOCAL
      - geometry_msgs/msg/PoseArray RELIABLE VOLATILE
      targets:
      - ras_planner/msg/TargetArray BEST_EFFORT VOLATILE
      - ras_planner/msg/TargetArray RELIABLE TRANSIENT_LOCAL
      - ras_planner/msg/TargetArray RELIABLE VOLATILE
    services:
      b/plan: ras_planner/srv/PlanTours
  defaults:
    use_sim_time: false
    scenario: ''
    frame_id: map
    geo_origin: null
    speed: null
    max_yaw_rate: null
    max_bank_deg: null
    turn_radius_margin: 1.0
    max_range: null
    altitude: 100.0
    layer_spacing: 20.0
    min_separation: 15.0
    clearance: 0.0
    position_source: odometry
    position_topic: '{id}/odom'
    fix_topic: ''
    silence_timeout: 5.0
    geofence.polygon: null
    geofence.polygon_lat_lon: null
    geofence.circle: null
    geofence.circle_lat_lon: null
    algorithm: refine
    objective: total
    time_limit: null
    peer_timeout: 3.0
    round_timeout: 30.0
    quorum: 0
  changeable: [algorithm, altitude, b.origin, b.turn_radius, clearance, fix_topic, geofence.circle, geofence.circle_lat_lon,
    geofence.polygon, geofence.polygon_lat_lon, layer_spacing, max_bank_deg, max_range, max_yaw_rate,
    min_separation, objective, position_source, position_topic, silence_timeout, speed, time_limit, turn_radius,
    turn_radius_margin, use_sim_time]
sim:
  executable: fleet_sim
  node: fleet_sim
  given: {}
  endpoints:
    publishes:
      /clock: [rosgraph_msgs/msg/Clock RELIABLE VOLATILE]
      targets: [ras_planner/msg/TargetArray RELIABLE TRANSIENT_LOCAL]
      uav1/odom: [nav_msgs/msg/Odometry RELIABLE VOLATILE]
    subscribes:
      uav1/path:
      - nav_msgs/msg/Path BEST_EFFORT VOLATILE
      - nav_msgs/msg/Path RELIABLE TRANSIENT_LOCAL
      - nav_msgs/msg/Path RELIABLE VOLATILE
  defaults:
    use_sim_time: false
    scenario: ''
    model: kinematic
    wind: [0.0, 0.0]
    control: path
    time_scale: 1.0
    odom_rate: 10.0
    silent: false
    publish_targets: true
    frame_id: map
    local_frames: false
    geo_origin: null
    odom_topic: '{id}/odom'
    fix_topic: '{id}/fix'
    path_topic: null
  changeable: [odom_rate, silent, time_scale, use_sim_time]
sim_set:
  executable: fleet_sim
  node: fleet_sim
  given:
    control: twist
    local_frames: true
    geo_origin: [47.0, 8.0]
    uav1.silent: true
  endpoints:
    publishes:
      /clock: [rosgraph_msgs/msg/Clock RELIABLE VOLATILE]
      targets: [ras_planner/msg/TargetArray RELIABLE TRANSIENT_LOCAL]
      uav1/fix: [sensor_msgs/msg/NavSatFix BEST_EFFORT VOLATILE]
      uav1/odom: [nav_msgs/msg/Odometry BEST_EFFORT VOLATILE]
    subscribes:
      uav1/cmd_vel: [geometry_msgs/msg/Twist BEST_EFFORT VOLATILE]
  changeable: [uav1.silent]
follower:
  executable: path_follower
  node: path_follower
  given:
    vehicles: [a]
    turn_radius: 100.0
    a.turn_lag: 0.5
  endpoints:
    publishes:
      a/cmd_vel: [geometry_msgs/msg/Twist RELIABLE VOLATILE]
    subscribes:
      a/odom: [nav_msgs/msg/Odometry BEST_EFFORT VOLATILE]
      a/path:
      - nav_msgs/msg/Path BEST_EFFORT VOLATILE
      - nav_msgs/msg/Path RELIABLE TRANSIENT_LOCAL
      - nav_msgs/msg/Path RELIABLE VOLATILE
  defaults:
    use_sim_time: false
    scenario: ''
    frame_id: map
    geo_origin: null
    speed: null
    max_yaw_rate: null
    max_bank_deg: null
    turn_radius_margin: 1.0
    max_range: null
    altitude: 100.0
    layer_spacing: 20.0
    min_separation: 15.0
    clearance: 0.0
    position_source: odometry
    position_topic: '{id}/odom'
    fix_topic: ''
    silence_timeout: 5.0
    geofence.polygon: null
    geofence.polygon_lat_lon: null
    geofence.circle: null
    geofence.circle_lat_lon: null
    turn_lag: 0.0
  changeable: [use_sim_time]
