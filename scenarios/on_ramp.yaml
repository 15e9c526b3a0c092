format_version: 1
description: The ego comes up an on-ramp and must join the traffic before its lane ends.
duration: 25

road: {kind: highway, lanes: 2, length: 900, speed_limit: 80 km/h, on_ramps: {at: 250, length: 170}}
site: {landmark: lane_end, at: 220, ahead: 320}
ego: {speed: [12, 14], preferred_speed: 20, goal: 280}

flows:
  - {lane: 1, head: 110, tail: -190, speed: [16, 18], gap: [26, 48], trucks: 0.15}

criteria:
  reaches_goal: true
