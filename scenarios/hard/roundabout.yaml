format_version: 1
description: The ego enters a busy roundabout and leaves by its second exit.
abilities: [giving_way, merging]
duration: 30

road: {kind: roundabout, arm_length: 220}
site: {landmark: roundabout, way: straight, at: 30, ahead: 140}
ego: {speed: [5, 8], preferred_speed: 10, goal: 88}

flows:
  - lane: crossing
    head: 5
    tail: -170
    speed: [4.8, 5.6]
    gap: [8, 16]
    driver: {headway: 1.2}
    opening: {after: [6, 10], lasts: [6, 9]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
