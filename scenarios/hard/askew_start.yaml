format_version: 1
description: As after a skid, the ego starts off centre and pointing at the kerb, with parked cars ahead.
abilities: [emergency_braking]
duration: 12

road: {kind: highway, lanes: 2, length: 400, speed_limit: 60 km/h}
site: {ahead: 150, mirrored: 0.5}
ego: {speed: [8, 13], preferred_speed: 14, offset: [0.2, 1], heading: [-13 deg, -5 deg], goal: 105}

actors:
  - {name: parked, s: [30, 42], offset: [-2.1, -1.75], count: 2, step: [7, 0]}
  - {name: neighbour, lane: 1, s: [-14, -8], speed: [9, 12]}

criteria: {reaches_goal: true, min_clearance: 0.25}
