format_version: 1
description: The route leaves by an exit three lanes away, across two lanes of slower traffic.
abilities: [merging]
duration: 30

road: {kind: highway, lanes: 3, length: 900, speed_limit: 80 km/h, exits: {at: 350, length: 110}}
site: {landmark: exit, at: 310, ahead: 370, lanes: [-3]}
ego: {speed: [16, 21], preferred_speed: 21, s: [0, 40], goal: 335}

flows:
  - {lane: -1, head: 80, tail: -100, speed: [15, 19], gap: [22, 50], driver: {headway: [1.1, 1.6]}}
  - lane: -2
    head: 130
    tail: -70
    speed: [13, 16]
    gap: [22, 45]
    trucks: 0.3
    driver: {headway: [1.1, 1.6]}

criteria: {reaches_goal: true}
