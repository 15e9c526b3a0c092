format_version: 1
description: As the ego turns into a side street, a person starts to cross it.
abilities: [emergency_braking, giving_way]
duration: 21

road: {kind: crossroads, control: priority, arm_length: 120}
site: {landmark: junction, way: right, control: priority, at: 40, ahead: 110}
ego: {speed: [5, 8], preferred_speed: 11, s: [0, 12], goal: 80}

actors:
  - name: person
    kind: pedestrian
    s: [56, 62]
    offset: [-3.4, -2.6]
    heading: [80 deg, 100 deg]
    walks: 9.5

events:
  - when: {near: person, distance: [13, 19]}
    do: {actor: person, speed: [1, 1.7]}

criteria: {reaches_goal: true, min_vulnerable_clearance: 0.5}
