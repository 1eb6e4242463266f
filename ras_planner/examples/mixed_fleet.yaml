# Three unlike aircraft, targets with conditions, and airspace. Metres, seconds and radians.
origin: {lat: -35.3632, lon: 149.1652}  # Where x = 0, y = 0 lies; missions and maps need it.
clearance: 25
altitude: 80

vehicles:
  - {id: scout, x: 0, y: 0, yaw: 1.57, turn_radius: 60, speed: 16, max_range: 9000}
  - {id: mapper, x: 100, y: 0, heading_deg: 45, speed: 22, max_bank_deg: 30}
  - {id: courier, x: 3800, y: 200, yaw: 3.14, speed: 28, max_yaw_rate: 0.2, home: {x: 200, y: 0}}

targets:
  - {id: dam, x: -900, y: 1700, priority: 2}
  - {id: bridge, x: 400, y: 2600, heading_deg: 90}
  - {id: orchard, x: 2300, y: 2900, vehicles: [mapper]}
  - {id: quarry, x: 3400, y: 1800}
  - {id: silo, x: 2500, y: 700}
  - {id: weir, x: -1100, y: 500}
  - {id: lookout, lat: -35.3460, lon: 149.1790}

keep_out:
  - {id: town, polygon: [[500, 600], [1700, 600], [1700, 1400], [500, 1400]]}
  - {id: mast, center: [2800, 2300], radius: 200}

geofence: {polygon: [[-1800, -900], [4500, -900], [4500, 3600], [-1800, 3600]]}
