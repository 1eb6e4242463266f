flags:
  --help: {}
  --example: {}
  --targets: {}
  --fence: {}
  --keep-out: {}
  --vehicles: {}
  --base: {}
  --heading: {}
  --turn-radius: {}
  --speed: {}
  --max-range: {}
  --clearance: {default: '0'}
  --altitude: {default: '100'}
  --layer-spacing: {default: '20'}
  --min-separation: {default: '15'}
  --algorithm:
    choices: [decentralized, mva, refine, sva]
    default: refine
  --objective:
    choices: [makespan, total]
  --time-limit: {}
  --iterations: {}
  --seed: {default: '0'}
  --output: {}
  --autopilot:
    choices: [ardupilot, px4]
  --max-items: {}
  --ending:
    choices: [land, loiter]
    default: land
  --lat-column: {}
  --lon-column: {}
  --x-column: {}
  --y-column: {}
  --id-column: {}
  --crs: {}
  --origin: {}
  --encoding: {}
outputs: [plan.json, map.png, map.svg, report.html, tours.geojson, tours.kml, tours.csv, m.plan, m.waypoints,
  m.wpl, m.txt]
written: [m-uav1.plan, m-uav1.txt, m-uav1.waypoints, m-uav1.wpl, map.png, map.svg, plan.json, report.html,
  tours.csv, tours.geojson, tours.kml]
examples: [airspace.geojson, figure13.yaml, mixed_fleet.yaml, turbines.csv]
