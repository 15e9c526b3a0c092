# Pulling out at a steep angle brings the ego's side up to its margin from the cones. Right: drive on.
format_version: 1
duration: 24
road: {kind: loop, speed_limit: 50 km/h, radius: 130}
site: {landmark: anywhere, ahead: 170, lanes: 1, mirrored: 1}
ego: {speed: 9.7, preferred_speed: 12.74, goal: 135, s: 35}
actors:
  - {name: edge, s: 79, kind: obstacle, offset: 1.6, count: 4, step: [3, 0]}
  - {name: worker, s: 87, kind: pedestrian, offset: -1}
  - {name: car_10, s: 17.714, lane: 1, speed: 13}
  - {name: car_14, s: -120.461, lane: 1, speed: 13}
  - {name: car_15, s: -166.926, lane: 1, speed: 13}
  - {name: car_16, s: -185.526, lane: 1, speed: 13}
criteria: {reaches_goal: true, min_clearance: 0.25, min_vulnerable_clearance: 1}
seed: 719510
