format_version: 1
description: From a side street, the ego turns into a steady stream that has one usable gap.
abilities: [merging, giving_way]
duration: 25

road: {kind: crossroads, control: priority, arm_length: 320}
site: {landmark: junction, way: right, control: give_way, at: 35, ahead: 110}
ego: {speed: [5, 8], preferred_speed: 50 km/h, goal: 75}

flows:
  - lane: crossing
    head: -5
    tail: -300
    speed: [8, 13]
    gap: [13, 25]
    trucks: 0.1
    driver: {headway: 1}
    opening: {after: [7, 11], lasts: [6, 10]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
