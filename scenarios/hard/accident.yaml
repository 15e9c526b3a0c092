format_version: 1
description: Two crashed vehicles stand askew in the ego's lane, and one may reach into the next.
abilities: [overtaking]
duration: 24

road: {kind: loop, lanes: 2, straight: 200, radius: 170, speed_limit: 60 km/h}
site: {landmark: anywhere, ahead: 180, mirrored: 0.5}
ego: {speed: [10, 16], preferred_speed: [45 km/h, 60 km/h], goal: 135}

actors:
  - {name: first, s: [52, 85], offset: [-0.6, 0.5], heading: [-30 deg, 30 deg]}
  - name: second
    kind: [car, car, truck]
    ahead_of: first
    s: [1, 3]
    offset: [-0.6, 0.4]
    heading: [-15 deg, 15 deg]

flows:
  - {lane: 1, head: 40, tail: -200, speed: [9, 15], gap: [14, 50], driver: {headway: [1.1, 1.8]}}

criteria: {reaches_goal: true, min_clearance: 0.3}
