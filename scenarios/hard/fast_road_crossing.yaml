format_version: 1
description: From a stop sign, the ego crosses a fast road with traffic from both sides.
abilities: [giving_way, signs]
duration: 26

road: {kind: crossroads, control: stop, arm_length: 460, speed_limit: 65 km/h}
site: {landmark: junction, control: stop, at: 35, ahead: 100}
ego: {speed: [7, 10], preferred_speed: 13, goal: 70}

flows:
  - lane: crossing
    head: -20
    tail: -440
    speed: [15, 18]
    gap: [26, 48]
    driver: {headway: 1.3}
    opening: {after: [8, 12], lasts: [7, 11]}
  - {lane: far_crossing, head: -30, tail: [-150, -90], speed: [15, 18], gap: [36, 70]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
