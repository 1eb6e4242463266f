# Well-spaced targets, so that the guarantee holds. One vehicle stays idle.
vehicles:
  - {id: a, x: 0, y: 0, yaw: 1.57, turn_radius: 100}
  - {id: b, x: 4000, y: 300, yaw: -2.1, turn_radius: 100}
  - {id: idle, x: -6000, y: 5000, yaw: 0, turn_radius: 100}
targets:
  - {id: t1, x: 900, y: 400}
  - {id: t2, x: 1310, y: 1220}
  - {id: t3, x: 240, y: 1530}
  - {id: t4, x: 3350, y: -610}
  - {id: 5, x: 4420, y: -1180}
