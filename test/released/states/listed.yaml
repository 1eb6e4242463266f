parameters:
  vehicles: [a, b]
  turn_radius: 100.0
  speed: 20.0
  max_range: 20000.0
  geo_origin: [47.0, 8.0]
  silence_timeout: 3600.0
  layer_spacing: 0.0
  min_separation: 2500.0
  a.origin: [0.0, 0.0]
  b.origin: [2000.0, 0.0]
plan:
  header:
    stamp: {sec: 9, nanosec: 700000000}
    frame_id: map
  id: 096398d8eb524fddb0a403c40d16846a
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
      orientation: {x: 0.0, y: 0.0, z: 0.7068251812186526, w: 0.7073882690540033}
    segments:
    - {type: R, length: 0.3051727478548871}
    - {type: S, length: 382.2166647085338}
    - {type: L, length: 17.565390219634192}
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
    length: 3134.8468942313093
    duration: 156.74234471156547
    turn_radius: 100.0
    speed: 20.0
    start:
      position: {x: 2000.0, y: 0.0, z: 100.0}
      orientation: {x: 0.0, y: 0.0, z: 0.7067064498130431, w: 0.7075068860390299}
    segments:
    - {type: L, length: 0.36204893826063955}
    - {type: S, length: 434.7174000219856}
    - {type: R, length: 14.975065719258417}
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
  total_length: 6819.819824987795
  makespan: 184.2486465378243
  tree_length: 4444.891674966419
  lower_bound: 5417.3864315534565
  makespan_bound: 156.1685144086394
  guarantee: 0.0
  planning_time: 0.15484991199991782
  has_origin: true
  origin_lat: 47.0
  origin_lon: 8.0
paths:
  a/path:
    header:
      stamp: {sec: 9, nanosec: 700000000}
      frame_id: map
    poses: 106
    samples:
    - [0.0, 0.0, 100.0]
    - [-310.287904054396, 1257.7187293029688, 100.0]
    - [299.3927880706142, 1523.9428579144958, 100.0]
    - [425.1160286883178, 1459.2010738395154, 100.0]
    - [3.774758283725532e-14, -1.545430450278218e-13, 100.0]
  a/local_path:
    header:
      stamp: {sec: 9, nanosec: 700000000}
      frame_id: map
    poses: 106
    samples:
    - [0.0, 0.0, 100.0]
    - [-310.287904054396, 1257.7187293029688, 100.0]
    - [299.3927880706142, 1523.9428579144958, 100.0]
    - [425.1160286883178, 1459.2010738395154, 100.0]
    - [3.774758283725532e-14, -1.545430450278218e-13, 100.0]
  b/path:
    header:
      stamp: {sec: 9, nanosec: 700000000}
      frame_id: map
    poses: 90
    samples:
    - [2000.0, 0.0, 100.0]
    - [2288.7186196910234, 1375.859657935412, 100.0]
    - [2389.7701029926116, 1445.8115533528774, 100.0]
    - [2483.0596062315053, 1360.6774480357494, 100.0]
    - [2000.0, 1.4299672557172016e-13, 100.0]
  b/local_path:
    header:
      stamp: {sec: 9, nanosec: 700000000}
      frame_id: map
    poses: 90
    samples:
    - [0.0, 0.0, 100.0]
    - [288.7186196910234, 1375.859657935412, 100.0]
    - [389.77010299261156, 1445.8115533528774, 100.0]
    - [483.0596062315053, 1360.6774480357494, 100.0]
    - [0.0, 1.4299672557172016e-13, 100.0]
progress:
  plan_id: 096398d8eb524fddb0a403c40d16846a
  visited: [a1, b1]
  pending: [a2, a3, b2, in_mast]
  unplanned: [in_mast]
  vehicles:
  - id: a
    visited: [a1]
    remaining: [a2, a3]
    distance_flown: 605.9948274299876
    range_left: 19394.005172570014
  - id: b
    visited: [b1]
    remaining: [b2]
    distance_flown: 605.9957240836383
    range_left: 19394.004275916363
  complete: false
