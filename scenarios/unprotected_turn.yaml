format_version: 1
description: The ego turns across oncoming traffic that has the right of way.
duration: 28

road: {kind: crossroads, control: priority, arm_length: 220}
site: {landmark: turn, at: 50, ahead: 110}
ego: {speed: [8, 10], preferred_speed: 12, goal: 90}

flows:
  # A platoon with no usable gap, and after it stragglers with gaps that may do.
  - {lane: oncoming, head: -15, tail: -105, speed: 10, gap: [16, 28]}
  - {lane: oncoming, head: -130, tail: -215, speed: 10, gap: [55, 85]}

criteria:
  reaches_goal: true
