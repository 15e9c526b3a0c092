format_version: 1
description: The ego turns across oncoming traffic that has the right of way.
duration: 30

road: {kind: crossroads, control: priority, arm_length: 220}
site: {landmark: turn, at: 50, ahead: 110}
ego: {speed: [8, 10], preferred_speed: 12, goal: 80}

flows:
  # A platoon with no usable gap, and after it stragglers with gaps that may do.
  # All have passed by 20 s, which leaves time for a driver who takes none.
  - {lane: oncoming, head: -15, tail: -95, speed: 10, gap: [16, 28]}
  - {lane: oncoming, head: -115, tail: -180, speed: 10, gap: [45, 60]}

criteria:
  reaches_goal: true
