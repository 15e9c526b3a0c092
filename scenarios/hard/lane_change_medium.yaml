format_version: 1
description: The ego is asked into the next lane, in traffic whose drivers make room only once it is nearly in.
abilities: [merging]
duration: 22

road: {kind: loop, lanes: 2, straight: 200, radius: 130, speed_limit: 50 km/h}
site: {landmark: anywhere, ahead: 200, mirrored: 0.5}
ego: {speed: [8, 11], preferred_speed: 50 km/h, automatic_changes: false, goal: 150}

flows:
  - {lane: 0, head: 80, tail: -50, speed: [9, 11], gap: [16, 45], driver: {headway: 1.5}}
  - lane: 1
    head: 70
    tail: -140
    speed: [8, 12]
    gap: [10, 45]
    trucks: 0.1
    driver: {headway: [1, 1.5], watchful: false}

events:
  - {when: {time: 0.5}, do: {request: left}}

criteria: {reaches_goal: true, min_lane_changes: 1}
