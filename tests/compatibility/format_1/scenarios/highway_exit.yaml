format_version: 1
description: The ego's route leaves by an exit two lanes to its right, across a lane of slower traffic.
duration: 30

road: {kind: highway, lanes: 2, length: 1000, speed_limit: 80 km/h, exits: {at: 370, length: 130}}
site: {landmark: exit, at: 330, ahead: 400, lanes: [-2]}
ego: {speed: [18, 20], preferred_speed: 20, goal: 370}

flows:
  - {lane: -1, head: 130, tail: -120, speed: [15, 17], gap: [28, 48], trucks: 0.2}
  - {lane: 0, head: 120, tail: -120, speed: 20, gap: [45, 70]}

criteria:
  reaches_goal: true
