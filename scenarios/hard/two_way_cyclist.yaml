format_version: 1
description: A cyclist must be overtaken with room to spare, between oncoming cars.
abilities: [overtaking, giving_way]
duration: 26

road: {kind: street, length: 600, speed_limit: 40 km/h}
site: {ahead: 210}
ego: {speed: [7, 11], preferred_speed: 40 km/h, goal: 165}

actors:
  - {name: cyclist, kind: cyclist, s: [25, 40], offset: [-1.1, -0.4], speed: [2.5, 4.2]}

flows:
  - lane: oncoming
    head: -45
    tail: -430
    speed: [8, 11]
    gap: [22, 45]
    opening: {s: [-150, -80], lasts: [14, 20]}

criteria: {reaches_goal: true, passes: cyclist, min_vulnerable_clearance: 1, max_imposed_braking: 4}
