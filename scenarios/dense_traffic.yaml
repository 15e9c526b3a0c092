format_version: 1
description: Three lanes of slow, dense traffic. The ego's lane is the slowest, and nobody tells it to leave.
duration: 30

road: {kind: highway, lanes: 3, length: 700}
site: {ahead: 400}
ego: {speed: 5, preferred_speed: 14}

flows:
  - {lane: 0, head: 90, tail: -40, speed: 5, head_speed: [3.5, 4], trucks: 0.15, driver: {preferred_speed: 8}}
  - {lane: 1, head: 70, tail: -170, speed: 7.5, gap: [13, 24], head_speed: [7.5, 8.5], driver: {preferred_speed: 8.5}}
  - {lane: 2, head: 70, tail: -170, speed: 9, gap: [15, 28], driver: {preferred_speed: [9, 11], changes_lanes: true}}

criteria:
  min_lane_changes: 1
  min_distance: 150  # staying in the lane gives about 120
