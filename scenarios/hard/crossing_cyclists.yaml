format_version: 1
description: From a side street, the ego crosses a road on which a string of cyclists has the right of way.
abilities: [giving_way]
duration: 24

road: {kind: crossroads, control: priority, arm_length: 200}
site: {landmark: junction, control: give_way, at: 35, ahead: 100}
ego: {speed: [6, 9], preferred_speed: 11, goal: 70}

flows:
  - lane: crossing
    kind: cyclist
    head: 0
    tail: -150
    speed: [5, 8]
    gap: [6, 16]
    offset: [-1.2, -0.6]
    driver: {headway: 0.6}
    opening: {after: [6, 10], lasts: [7, 10]}
  - lane: far_crossing
    kind: cyclist
    head: -10
    tail: -40
    speed: [5, 8]
    gap: [8, 20]
    offset: -1
    driver: {headway: 0.6}

criteria: {reaches_goal: true, min_vulnerable_clearance: 1, max_imposed_braking: 4}
