parameters:
  vehicles: [a, b]
  turn_radius: 100.0
  speed: 20.0
  max_range: 20000.0
  geo_origin: [47.0, 8.0]
  silence_timeout: 3600.0
  layer_spacing: 0.0
  min_separation: 2500.0
listed: [later1, later2]
homes:
  a: [0.0, 0.0]
  b: [2000.0, 0.0]
odometry:
  a: [-68.9, 589.7]
  b: [2044.2, 595.3]
barred:
  in_yard: [1000.0, -300.0]
  within_clearance: [1110.0, 800.0]
  past_fence: [3800.0, 0.0]
plan:
  header:
    stamp: {sec: 10, nanosec: 0}
    frame_id: map
  id: 9ef4559983174faab569826b9847dae8
  algorithm: refine
  objective: makespan
  tours:
  - vehicle_id: a
    target_ids: [a1, a2, a3]
    length: 3684.972930756486
    duration: 184.2486465378243
    turn_radius: 100.0
    speed: 20.0
    start:
      position: {x: 0.0, y: 0.0, z: 100.0}
      orientation: {x: 0.0, y: 0.0, z: 0.706825181105366, w: 0.7073882691671998}
    segments:
    - {type: R, length: 0.305172715799773}
    - {type: S, length: 382.21666474061436}
    - {type: L, length: 17.565390219608613}
    - {type: L, length: 18.48327302652042}
    - {type: S, length: 856.9792593663666}
    - {type: R, length: 81.46496976883924}
    - {type: R, length: 80.29809819574385}
    - {type: S, length: 567.1886320568118}
    - {type: R, length: 108.68833487176714}
    - {type: R, length: 108.85602822939705}
    - {type: S, length: 1453.1415072510733}
    - {type: R, length: 9.785600313944087}
    arrivals: [3, 6, 9]
  - vehicle_id: b
    target_ids: [b1, b2]
    length: 3134.846894031099
    duration: 156.74234470155494
    turn_radius: 100.0
    speed: 20.0
    start:
      position: {x: 2000.0, y: 0.0, z: 100.0}
      orientation: {x: 0.0, y: 0.0, z: 0.706825181105366, w: 0.7073882691671998}
    segments:
    - {type: L, length: 0.3284561779306916}
    - {type: S, length: 434.75101923922057}
    - {type: R, length: 14.975039062143193}
    - {type: R, length: 15.627642562623656}
    - {type: S, length: 954.2673512221791}
    - {type: R, length: 26.725774553163852}
    - {type: R, length: 292.0247458096308}
    - {type: S, length: 1391.822070364476}
    - {type: R, length: 4.324795039731288}
    arrivals: [3, 6]
  unassigned:
  - {id: in_mast, reason: it lies inside keep-out zone 'mast'}
  warnings: ['a and b pass 1913.5 m apart after 157 s, under min_separation of 2500 m: give them altitudes
      further apart']
  total_length: 6819.819824787585
  makespan: 184.2486465378243
  tree_length: 4444.891674966419
  lower_bound: 5417.386482487757
  makespan_bound: 156.16851710373172
  guarantee: 0.0
  planning_time: 0.1183752539999432
  has_origin: true
  origin_lat: 47.0
  origin_lon: 8.0
paths:
  a/path:
    header:
      stamp: {sec: 10, nanosec: 0}
      frame_id: map
    poses: 106
    samples:
    - [0.0, 0.0, 100.0]
    - [-310.28790405439605, 1257.718729302969, 100.0]
    - [299.39278807061413, 1523.942857914496, 100.0]
    - [425.1160286883177, 1459.2010738395156, 100.0]
    - [-1.9095836023552692e-14, 7.283063041541027e-14, 100.0]
  a/local_path:
    header:
      stamp: {sec: 10, nanosec: 0}
      frame_id: map
    poses: 106
    samples:
    - [0.0, 0.0, 100.0]
    - [-310.28790405439605, 1257.718729302969, 100.0]
    - [299.39278807061413, 1523.942857914496, 100.0]
    - [425.1160286883177, 1459.2010738395156, 100.0]
    - [-1.9095836023552692e-14, 7.283063041541027e-14, 100.0]
  b/path:
    header:
      stamp: {sec: 10, nanosec: 0}
      frame_id: map
    poses: 90
    samples:
    - [2000.0, 0.0, 100.0]
    - [2288.7186196910234, 1375.859657935412, 100.0]
    - [2389.7701029926116, 1445.8115533528774, 100.0]
    - [2483.0596062315053, 1360.6774480357494, 100.0]
    - [1999.9999999999998, 1.438849039914203e-13, 100.0]
  b/local_path:
    header:
      stamp: {sec: 10, nanosec: 0}
      frame_id: map
    poses: 90
    samples:
    - [2000.0, 0.0, 100.0]
    - [2288.7186196910234, 1375.859657935412, 100.0]
    - [2389.7701029926116, 1445.8115533528774, 100.0]
    - [2483.0596062315053, 1360.6774480357494, 100.0]
    - [1999.9999999999998, 1.438849039914203e-13, 100.0]
progress:
  plan_id: 9ef4559983174faab569826b9847dae8
  visited: [a1, b1]
  pending: [a2, a3, b2, in_mast]
  unplanned: [in_mast]
  vehicles:
  - id: a
    visited: [a1]
    remaining: [a2, a3]
    distance_flown: 599.9948274299882
    range_left: 19400.00517257001
  - id: b
    visited: [b1]
    remaining: [b2]
    distance_flown: 599.9957246726723
    range_left: 19400.004275327326
  complete: false
