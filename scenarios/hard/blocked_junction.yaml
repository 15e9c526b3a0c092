format_version: 1
description: Just round a corner, a vehicle stands in the ego's way for some seconds.
abilities: [emergency_braking]
duration: 23

road: {kind: crossroads, control: priority, arm_length: 120, centre_line: solid}
site: {landmark: junction, way: right, control: priority, at: 40, ahead: 110}
ego: {speed: [5, 8], preferred_speed: 11, s: [0, 12], goal: 85}

actors:
  - {name: blocker, kind: [car, truck], s: [59, 66], offset: [-0.3, 0.3]}

events:
  - when: {near: blocker, distance: 22, delay: [4.5, 7]}
    do: {actor: blocker, speed: 11}

criteria: {reaches_goal: true}
