# Parameters of the planner, here for the fleet of the paper's Figure 13.
# docs/reference/ros.md lists all.
# In a file, ROS needs the numbers of a list to be all integers or all decimals, or the list quoted.
/**:
  ros__parameters:
    vehicles: [uav1, uav2, uav3, uav4, uav5, uav6, uav7]
    turn_radius: 500.0
    algorithm: refine
    objective: total
    altitude: 100.0
    layer_spacing: 20.0

    # One vehicle's own limits:
    # uav2: {speed: 25.0, max_bank_deg: 30.0, max_range: 60000.0, home: [0.0, 0.0]}

    # Airspace:
    # clearance: 50.0
    # geofence: {polygon: [-2000, -2000, 22000, -2000, 22000, 22000, -2000, 22000]}
    # keep_out:
    #   mast: {circle: [9000, 4000, 300]}
    # keep_out_files: [~/maps/national.json]

    # Wind, ground and batteries:
    # wind: 8@270
    # terrain: ~/maps/valley.tif
    # turnaround: 300.0

    # Left running beside a fleet:
    # auto_replan: true
    # state_file: ~/.ros/ras_planner/mission.json
