format_version: 1
description: A parked vehicle must be passed through the oncoming lane, in the one long gap of its traffic.
abilities: [overtaking, giving_way]
duration: 26

road:
  kind: street
  speed_limit: 40 km/h
  segments: [{length: 250}, {length: 200, radius: 220}, {length: 150}, {length: 200, radius: -300}, {length: 250}]
site: {landmark: anywhere, ahead: 330}
ego: {speed: [6, 10], preferred_speed: 40 km/h, goal: 90}

actors:
  - {name: parked, kind: [car, car, truck], s: [42, 55], offset: [-0.9, -0.1]}

flows:
  - lane: oncoming
    head: -55
    tail: -380
    speed: [8, 11]
    gap: [20, 40]
    opening: {after: [9, 13], lasts: [12, 18]}

criteria: {reaches_goal: true, min_clearance: 0.3, max_imposed_braking: 4}
