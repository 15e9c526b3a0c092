format_version: 1
description: The driver asks for the left lane while a car is alongside. The ego must find a gap first.
duration: 20

road: {kind: highway, lanes: 2, length: 700}
site: {ahead: 380}
ego: {speed: 14, preferred_speed: 15, automatic_changes: false}

actors:
  - {name: leader, s: [38, 48], speed: 14}
  - {name: alongside, lane: 1, s: [-3, 3], speed: 14, driver: {preferred_speed: 15}}

flows:
  - {lane: 1, head: 110, tail: 20, speed: 14, gap: [20, 30]}
  - {lane: 1, head: -25, tail: -160, speed: 14, gap: [24, 38]}

events:
  - when: {time: [1, 2]}
    do: {request: left}

criteria:
  min_lane_changes: 1
  min_distance: 200
