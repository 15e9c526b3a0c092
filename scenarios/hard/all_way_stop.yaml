format_version: 1
description: At a narrow all-way stop, the ego takes its turn and goes round a tight corner, close by a waiting car.
abilities: [signs, giving_way]
duration: 30

road: {kind: crossroads, control: all_way_stop, arm_length: 120, lane_width: 3.1, kerb_radius: 4, speed_limit: 30 km/h}
site: {landmark: junction, way: right, control: stop, at: 30, ahead: 90}
ego: {speed: [5, 8], preferred_speed: 30 km/h, s: [0, 8], goal: 60}

flows:
  - {lane: crossing, head: -6, tail: -45, speed: [4, 6], gap: [9, 22], driver: {preferred_speed: 8}}
  - {lane: far_crossing, head: -10, tail: -55, speed: [4, 6], gap: [9, 22], driver: {preferred_speed: 8}}
  - {lane: oncoming, head: -8, tail: -40, speed: [4, 6], gap: [9, 25], driver: {preferred_speed: 8}}

criteria: {reaches_goal: true}
