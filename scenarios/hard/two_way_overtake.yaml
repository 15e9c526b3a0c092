format_version: 1
description: A parked vehicle must be passed through the oncoming lane, in the one long gap of its traffic.
abilities: [overtaking, giving_way]
duration: 27

road: {kind: street, length: 550, speed_limit: 40 km/h}
site: {ahead: 130}
ego: {speed: [6, 10], preferred_speed: 40 km/h, goal: 90}

actors:
  - {name: parked, kind: [car, car, truck], s: [42, 55], offset: [-0.9, -0.1]}

flows:
  - lane: oncoming
    head: -55
    tail: -380
    speed: [8, 11]
    gap: [20, 40]
    opening: {s: [-135, -85], lasts: [11, 17]}

criteria: {reaches_goal: true, min_clearance: 0.3, max_imposed_braking: 4}
