format_version: 1
description: At a green light, the ego turns across a steady oncoming stream that has one usable gap.
abilities: [giving_way]
duration: 25

road: {kind: crossroads, control: lights, arm_length: 320}
site: {landmark: junction, way: left, control: light, at: 35, ahead: 100}
ego: {speed: [6, 9], preferred_speed: 11, goal: 70}

flows:
  - lane: oncoming
    head: -5
    tail: -300
    speed: [30 km/h, 50 km/h]
    gap: [13, 25]
    kind: [car, car, car, motorcycle]
    driver: {headway: 1}
    opening: {after: [7, 11], lasts: [5.5, 9]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
