format_version: 1
description: Two cyclists ride in the ego's lane, and the next lane has traffic.
abilities: [overtaking]
duration: 25

road: {kind: loop, lanes: 2, straight: 200, radius: 130, speed_limit: 50 km/h}
site: {landmark: anywhere, ahead: 230}
ego: {speed: [9, 13], preferred_speed: 50 km/h, goal: 190}

actors:
  - {name: second, kind: cyclist, s: [35, 50], offset: [-1.2, -0.3], speed: [2.5, 4]}
  - {name: first, kind: cyclist, ahead_of: second, s: [8, 12], offset: [-1.2, -0.5], speed: [3, 4.5]}

flows:
  - {lane: 1, head: 30, tail: -150, speed: [40 km/h, 50 km/h], gap: [16, 50]}

criteria: {reaches_goal: true, passes: [second, first], min_vulnerable_clearance: 1}
