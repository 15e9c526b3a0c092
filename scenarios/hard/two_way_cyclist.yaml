format_version: 1
description: A cyclist must be overtaken with room to spare, between oncoming cars.
abilities: [overtaking, giving_way]
duration: 30

road:
  kind: street
  speed_limit: 40 km/h
  segments: [{length: 250}, {length: 200, radius: 220}, {length: 150}, {length: 200, radius: -300}, {length: 250}]
site: {landmark: anywhere, ahead: 380}
ego: {speed: [7, 11], preferred_speed: 40 km/h, goal: 165}

actors:
  - {name: cyclist, kind: cyclist, s: [25, 40], offset: [-1.1, -0.4], speed: [2.5, 4.2]}

flows:
  - lane: oncoming
    head: -45
    tail: -470
    speed: [8, 11]
    gap: [22, 45]
    opening: {after: [12, 17], lasts: [15, 21]}

criteria: {reaches_goal: true, passes: cyclist, min_vulnerable_clearance: 1, max_imposed_braking: 4}
