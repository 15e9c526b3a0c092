format_version: 1
description: Badly parked vehicles reach into the only lane, first from one side and then from the other.
abilities: [overtaking]
duration: 17

road: {kind: highway, lanes: 1, lane_width: 3.75, length: 300, speed_limit: 40 km/h}
site: {ahead: 150, mirrored: 0.5}
ego: {speed: [7, 11], preferred_speed: [35 km/h, 40 km/h], goal: 115}

actors:
  - {name: first, s: [35, 50], offset: [-2.1, -1.55], heading: [-3 deg, 3 deg]}
  - {name: second, kind: truck, length: [6, 10], ahead_of: first, s: [17, 35], offset: [1.8, 2.4]}

criteria: {reaches_goal: true, min_clearance: 0.25}
