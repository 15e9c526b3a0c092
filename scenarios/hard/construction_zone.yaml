format_version: 1
description: Cones and a worker close the ego's lane, on either side of the road.
abilities: [overtaking]
duration: 24

road: {kind: loop, lanes: 2, straight: 200, radius: 130, speed_limit: 50 km/h}
site: {landmark: anywhere, ahead: 170, mirrored: 0.5}
ego: {speed: [9, 13], preferred_speed: [45 km/h, 50 km/h], s: [0, 35], goal: 135}

actors:
  - {name: taper, kind: obstacle, s: [70, 80], offset: [-1.4, -0.8], count: 4, step: [2.5, 0.7]}
  - {name: edge, kind: obstacle, ahead_of: taper, s: [1, 3], offset: [0.9, 1.6], count: 4, step: [3, 0]}
  - {name: worker, kind: pedestrian, ahead_of: taper, s: [3, 9], offset: [-1, 0.2]}

flows:
  - {lane: 1, head: 50, tail: -190, speed: [9, 13], gap: [12, 45]}

criteria: {reaches_goal: true, min_clearance: 0.25, min_vulnerable_clearance: 1}
