# A parameter with no position is given by keyword.
names: [Plan, PlanningError, Scenario, Target, Tour, Vehicle, Zone, plan, read_scenario]
signatures:
  Plan:
    algorithm: {position: 0}
    objective: {position: 1}
    tours: {position: 2}
    tree_length: {position: 3}
    lower_bound: {position: 4}
    makespan_bound: {position: 5, default: 0.0}
    guarantee: {position: 6, default: null}
    planning_time: {position: 7, default: 0.0}
    warnings:
      position: 8
      default: []
    unassigned:
      position: 9
      default: []
  Scenario:
    vehicles: {position: 0}
    targets:
      position: 1
      default: []
    keep_out:
      default: []
    geofence: {default: null}
    clearance: {default: 0.0}
    altitude: {default: 100.0}
    layer_spacing: {default: 20.0}
    min_separation: {default: 15.0}
    origin: {default: null}
  Target:
    id: {position: 0}
    x: {position: 1}
    y: {position: 2}
    yaw: {default: null}
    priority: {default: 0.0}
    vehicles: {default: null}
  Tour:
    vehicle: {position: 0}
    start: {position: 1}
    turn_radius: {position: 2}
    targets:
      position: 3
      default: []
    segments:
      position: 4
      default: []
    arrivals:
      position: 5
      default: []
    speed: {position: 6, default: 20.0}
    altitude: {position: 7, default: 100.0}
  Vehicle:
    id: {position: 0}
    x: {position: 1}
    y: {position: 2}
    yaw: {position: 3}
    turn_radius: {position: 4}
    speed: {default: null}
    max_range: {default: null}
    home: {default: null}
    altitude: {default: null}
  Zone:
    id: {position: 0}
    polygon: {position: 1, default: null}
    holes:
      default: []
    center: {default: null}
    radius: {default: null}
  plan:
    scenario: {position: 0}
    algorithm: {position: 1, default: refine}
    objective: {position: 2, default: total}
    time_limit: {default: null}
    iterations: {default: null}
    seed: {default: 0}
    progress: {default: null}
    cancel: {default: null}
  read_scenario:
    path: {position: 0}
  Vehicle.from_limits:
    id: {position: 0}
    x: {position: 1}
    y: {position: 2}
    yaw: {position: 3}
    speed: {}
    max_yaw_rate: {default: null}
    max_bank_deg: {default: null}
fields:
  Plan: [algorithm, guarantee, lower_bound, makespan_bound, objective, planning_time, tours, tree_length,
    unassigned, warnings]
  Scenario: [altitude, clearance, geofence, keep_out, layer_spacing, min_separation, origin, targets,
    vehicles]
  Target: [id, priority, vehicles, x, y, yaw]
  Tour: [altitude, arrivals, segments, speed, start, targets, turn_radius, vehicle]
  Vehicle: [altitude, home, id, max_range, speed, turn_radius, x, y, yaw]
  Zone: [center, holes, id, polygon, radius]
asdict:
  algorithm: mva
  objective: total
  tours:
  - vehicle: a
    start: [0.0, 0.0, 0.0]
    turn_radius: 100.0
    targets: [south]
    segments:
    - [R, 128.7192369935664]
    - [S, 628.0753338399783]
    - [R, 160.94216205272645]
    - [R, 170.8439493341422]
    - [S, 707.054798071564]
    - [R, 10.73354965803388]
    arrivals: [3]
    speed: 25.0
    altitude: 100.0
  - vehicle: b
    start: [0.0, 10.0, 0.0]
    turn_radius: 100.0
    targets: [north]
    segments:
    - [L, 144.28699709240277]
    - [S, 696.315205048605]
    - [L, 158.68324164940893]
    - [L, 169.68335768810886]
    - [S, 787.8748565831423]
    - [R, 1.4146983914516298]
    arrivals: [3]
    speed: 25.0
    altitude: 100.0
  tree_length: 3689.993042785049
  lower_bound: 1720.221482425828
  makespan_bound: 34.40442964851656
  guarantee: null
  warnings: ['no guarantee factor: zones or constraints rule out the paper''s own tours', 'a and b pass
      10.0 m apart after 0 s, under min_separation of 15 m: give them altitudes further apart']
  unassigned:
  - [barred, it lies inside keep-out zone 'mast']
