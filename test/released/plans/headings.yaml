# Required headings and allowed vehicles, which mva refuses.
vehicles:
  - {id: a, x: 0, y: 0, yaw: 0, turn_radius: 100}
  - {id: b, x: 0, y: 500, yaw: 0, turn_radius: 100}
targets:
  - {id: by_yaw, x: 900, y: 400, yaw: 0.5, priority: 2}
  - {id: by_compass, x: 400, y: 900, heading_deg: 30, vehicles: [b]}
