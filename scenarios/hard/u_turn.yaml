format_version: 1
description: The ego makes a tight U-turn through the median, into a stream that has one usable gap.
abilities: [giving_way, merging]
duration: 27

road: {kind: u_turn, arm_length: 320, radius: 5.5}
site: {landmark: junction, way: back, at: 30, ahead: 100}
ego: {speed: [4, 8], preferred_speed: 12, goal: 70}

flows:
  - lane: oncoming
    head: -5
    tail: -300
    speed: [8, 12]
    gap: [16, 30]
    driver: {headway: 1.2}
    opening: {after: [6, 10], lasts: [8, 13]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
