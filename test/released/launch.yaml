# Of gazebo.launch.py only the arguments' names are held.
config: [ardupilot.yaml, gazebo.yaml, mavros.yaml, planner.rviz, planner.yaml, px4.yaml]
launch:
  agent.launch.py:
    namespace: {default: ''}
    params_file: {default: ''}
    use_sim_time: {default: ''}
    rviz: {default: 'false'}
    vehicles: {default: ''}
    turn_radius: {default: ''}
    scenario: {default: ''}
    vehicle_id: {default: ''}
  agents.launch.py:
    namespace: {default: ''}
    params_file: {default: ''}
    use_sim_time: {default: ''}
    rviz: {default: 'false'}
    vehicles: {default: ''}
    turn_radius: {default: ''}
    scenario: {default: ''}
  ardupilot.launch.py:
    namespace: {default: ''}
    params_file: {default: ''}
    use_sim_time: {default: ''}
    rviz: {default: 'false'}
    vehicles: {default: ''}
    turn_radius: {default: ''}
    scenario: {default: ''}
  demo.launch.py:
    namespace: {default: ''}
    params_file: {default: ''}
    use_sim_time: {default: 'true'}
    rviz: {default: 'false'}
    scenario: {default: figure13.yaml}
    time_scale: {default: '10'}
    model: {default: kinematic}
    objective: {default: makespan}
    auto_replan: {default: 'true'}
  gazebo.launch.py:
    namespace: {}
    params_file: {}
    use_sim_time: {}
    rviz: {}
    scenario: {}
    folder: {}
    gazebo: {}
    gui: {}
    time_scale: {}
    auto_replan: {}
  mavros.launch.py:
    namespace: {default: ''}
    params_file: {default: ''}
    use_sim_time: {default: ''}
    rviz: {default: 'false'}
    vehicles: {default: ''}
    turn_radius: {default: ''}
    scenario: {default: ''}
  planner.launch.py:
    namespace: {default: ''}
    params_file: {default: ''}
    use_sim_time: {default: ''}
    rviz: {default: 'false'}
    vehicles: {default: ''}
    turn_radius: {default: ''}
    scenario: {default: ''}
  px4.launch.py:
    namespace: {default: ''}
    params_file: {default: ''}
    use_sim_time: {default: ''}
    rviz: {default: 'false'}
    vehicles: {default: ''}
    turn_radius: {default: ''}
    scenario: {default: ''}
