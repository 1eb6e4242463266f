# Three aircraft that leave one airfield in turn, for autopilots to fly from take-off to landing.
origin: {lat: 47.397742, lon: 8.545594}
launch_interval: 20
clearance: 30
vehicles:
  - {id: uav1, x: 0, y: 0, yaw: 0, turn_radius: 80, speed: 20}
  - {id: uav2, x: 0, y: -40, yaw: 0, turn_radius: 80, speed: 20}
  - {id: uav3, x: 0, y: -80, yaw: 0, turn_radius: 80, speed: 20}
targets:
  - {id: t1, x: 1300, y: 500}
  - {id: t2, x: 2100, y: 1100}
  - {id: t3, x: 1500, y: 1700}
  - {id: t4, x: 700, y: 1900}
  - {id: t5, x: -300, y: 2100}
  - {id: t6, x: -1100, y: 1500}
  - {id: t7, x: 1200, y: -700}
  - {id: t8, x: 2200, y: -300}
  - {id: t9, x: 2000, y: -1400}
  - {id: t10, x: 800, y: -1500}
keep_out:
  - {id: village, polygon: [[500, 700], [1100, 800], [1000, 1400], [450, 1300]]}
  - {id: mast, center: [1650, -450], radius: 170}
geofence: {polygon: [[-1700, -2000], [2800, -2000], [2800, 2600], [-1700, 2600]]}
