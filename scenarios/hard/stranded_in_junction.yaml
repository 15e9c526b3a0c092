format_version: 1
description: The ego starts inside a junction, part of the way into a turn, with oncoming traffic still to let by.
abilities: [giving_way]
duration: 18

road: {kind: crossroads, control: priority, arm_length: 200}
site: {landmark: junction, way: left, control: priority, at: 10, ahead: 80}
ego: {speed: [1.5, 2.5], preferred_speed: 11, s: [10, 11], offset: [-0.4, 0], heading: [-6 deg, 0 deg], goal: 50}

flows:
  - {lane: oncoming, head: 8, tail: [-70, -40], speed: [9, 12], gap: [12, 24], driver: {headway: 1}}

criteria: {reaches_goal: true, max_imposed_braking: 4}
