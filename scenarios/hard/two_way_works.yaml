format_version: 1
description: Road works close 20 m or so of the ego's side of a two-way street with traffic.
abilities: [overtaking, giving_way]
duration: 28

road: {kind: street, length: 550, speed_limit: 40 km/h}
site: {ahead: 140}
ego: {speed: [6, 10], preferred_speed: 40 km/h, goal: 100}

actors:
  - {name: barrier, kind: obstacle, s: [40, 50], offset: -0.4, length: 0.5, width: [2, 2.6]}
  - {name: cones, kind: obstacle, ahead_of: barrier, s: [2, 4], offset: [0.6, 1.2], count: 4, step: [3, 0]}
  - {name: skip, kind: obstacle, ahead_of: cones, s: [1, 4], offset: -0.5, length: [2, 5], width: 2}

flows:
  - lane: oncoming
    head: -60
    tail: -400
    speed: [8, 11]
    gap: [20, 45]
    opening: {after: [9, 13], lasts: [14, 20]}

criteria: {reaches_goal: true, min_clearance: 0.25, max_imposed_braking: 4}
