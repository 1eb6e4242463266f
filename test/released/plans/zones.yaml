# Every key in metres: the three ways to give a turn radius, ranges, homes, layers and zones.
clearance: 20
altitude: 80
layer_spacing: 5
min_separation: 900
vehicles:
  - {id: a, x: 0, y: 0, yaw: 0.2, turn_radius: 60, speed: 18, max_range: 20000, home: [-150, 90]}
  - {id: b, x: 3000, y: 100, heading_deg: 340, speed: 20, max_yaw_rate: 0.25, home: {x: 3200, y: -60}}
  - {id: c, x: 1400, y: 2600, yaw: -1.2, speed: 25, max_bank_deg: 35, max_range: 15000, altitude: 150}
targets:
  - {id: behind_wall, x: 950, y: 130, priority: 2}
  - {id: behind_hole, x: 2810, y: 1020, vehicles: [a, b, c]}
  - {id: open, x: 1130, y: 1890}
  - {id: close_by, x: 1190, y: 1840}
  - {id: in_mast, x: 300, y: 1210}
  - {id: outside, x: 5000, y: 40}
keep_out:
  - {id: wall, polygon: [[400, -210], [500, -190], {x: 520, y: 260}, {x: 410, y: 300}]}
  - {id: mast, center: [310, 1200], radius: 80}
geofence:
  polygon: [[-700, -800], [4000, -750], [3900, 3300], [-650, 3200]]
  holes:
    - [[2800, 480], [3010, 500], [2920, 640]]
