msg/AgentBeacon:
  message:
  - uint8 CALLED=1
  - uint8 DONE=5
  - uint8 FAILED=6
  - uint8 IDLE=0
  - uint8 LEFT_OUT=7
  - uint8 PUBLISHED=4
  - uint8 READY=3
  - uint8 WORKING=2
  - uint16 error_code
  - string error_msg
  - string excuse
  - string fleet
  - uint64 incarnation
  - uint8[] legs
  - AgentMember[<=1] member
  - uint8 phase
  - string[] reports
  - AgentRoundId round
  - string sender
  - uint64 sequence
  - bool wants_reports
msg/AgentMember:
  message:
  - float64 altitude
  - float64[<=2] home
  - string id
  - uint64 incarnation
  - bool knows_own
  - string shared
  - float64 shared_age
  - float64 speed
  - float64 turn_radius
  - float64 x
  - float64 y
  - float64 yaw
msg/AgentReport:
  message:
  - float64 altitude
  - uint32[] arrivals
  - float64[] lengths
  - AgentRoundId round
  - string sender
  - float64 speed
  - string[] target_ids
  - float64 turn_radius
  - string types
  - Unassigned[] unassigned
  - string[] warnings
  - float64 x
  - float64 y
  - float64 yaw
msg/AgentRound:
  message:
  - string algorithm
  - float64 clearance
  - bool dry_run
  - string fleet
  - AgentZone[] geofences
  - AgentRoundId id
  - uint64 iterations
  - AgentZone[] keep_out
  - AgentMember[] members
  - uint8 restarts
  - uint64 seed
  - string source
  - string targets
  - float64 time_limit
  - string[] warnings
msg/AgentRoundId:
  message:
  - uint64 incarnation
  - uint64 number
  - string starter
msg/AgentTree:
  message:
  - uint8 TARGETS_LEFT=1
  - uint8 TARGETS_RIGHT=0
  - uint8 TREE_LEFT=3
  - uint8 TREE_RIGHT=2
  - uint32[] edges
  - string[] ids
  - int16[] knowers
  - uint8 leg
  - AgentRoundId round
  - string sender
  - float64[] xy
msg/AgentZone:
  message:
  - uint32[] corners
  - string id
  - float64 radius
  - float64[] xy
msg/MissionProgress:
  message:
  - bool complete
  - std_msgs/Header header
  - string[] pending
  - string plan_id
  - string[] unplanned
  - VehicleProgress[] vehicles
  - string[] visited
msg/Plan:
  message:
  - string algorithm
  - float64 guarantee
  - bool has_origin
  - std_msgs/Header header
  - string id
  - float64 lower_bound
  - float64 makespan
  - float64 makespan_bound
  - string objective
  - float64 origin_lat
  - float64 origin_lon
  - float64 planning_time
  - float64 total_length
  - Tour[] tours
  - float64 tree_length
  - Unassigned[] unassigned
  - string[] warnings
msg/Segment:
  message:
  - string LEFT="L"
  - string RIGHT="R"
  - string STRAIGHT="S"
  - float64 length
  - string type
msg/Target:
  message:
  - bool has_yaw
  - string id
  - float64 lat
  - float64 lon
  - geometry_msgs/Point position
  - float64 priority
  - string[] vehicles
  - float64 yaw
msg/TargetArray:
  message:
  - std_msgs/Header header
  - Target[] targets
msg/Tour:
  message:
  - uint32[] arrivals
  - float64 duration
  - float64 length
  - Segment[] segments
  - float64 speed
  - geometry_msgs/Pose start
  - string[] target_ids
  - float64 turn_radius
  - string vehicle_id
msg/Unassigned:
  message:
  - string id
  - string reason
msg/Vehicle:
  message:
  - float64 altitude
  - bool has_home
  - float64 heading_deg
  - geometry_msgs/Point home
  - float64 home_lat
  - float64 home_lon
  - string id
  - float64 lat
  - float64 lon
  - float64 max_bank_deg
  - float64 max_range
  - float64 max_yaw_rate
  - geometry_msgs/Pose pose
  - float64 speed
  - float64 turn_radius
msg/VehicleProgress:
  message:
  - string FLYING="flying"
  - string HOME="home"
  - string IDLE="idle"
  - string SILENT="silent"
  - string WAITING="waiting"
  - float64 distance_flown
  - string id
  - float64 range_left
  - string[] remaining
  - string state
  - string[] visited
msg/Zone:
  message:
  - geometry_msgs/Point center
  - float64 center_lat
  - float64 center_lon
  - string id
  - geometry_msgs/Point[] polygon
  - float64[] polygon_lat
  - float64[] polygon_lon
  - float64 radius
srv/PlanTours:
  request:
  - string algorithm
  - float64 clearance
  - bool dry_run
  - string frame_id
  - Zone geofence
  - uint64 iterations
  - Zone[] keep_out
  - string objective
  - uint32 seed
  - Target[] targets
  - float64 time_limit
  - Vehicle[] vehicles
  response:
  - uint16 CANCELLED=7
  - uint16 INFEASIBLE=4
  - uint16 INTERNAL=9
  - uint16 INVALID_INPUT=1
  - uint16 NO_ODOMETRY=5
  - uint16 ROUND_FAILED=8
  - uint16 SUCCESS=0
  - uint16 TOO_LARGE=3
  - uint16 UNSUPPORTED=2
  - uint16 WRONG_FRAME=6
  - uint16 error_code
  - string error_msg
  - Plan plan
srv/UpdateTargets:
  request:
  - Target[] add
  - string frame_id
  - string[] remove
  response:
  - uint16 error_code
  - string error_msg
action/PlanMission:
  goal:
  - string algorithm
  - float64 clearance
  - bool dry_run
  - string frame_id
  - Zone geofence
  - uint64 iterations
  - Zone[] keep_out
  - string objective
  - uint32 seed
  - Target[] targets
  - float64 time_limit
  - Vehicle[] vehicles
  result:
  - uint16 error_code
  - string error_msg
  - Plan plan
  feedback:
  - float64 best_length
  - float64 best_makespan
  - float64 elapsed
