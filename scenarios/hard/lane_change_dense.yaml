format_version: 1
description: The ego is asked into the next lane, in dense traffic where one driver defends its gap.
abilities: [merging]
duration: 26

road: {kind: loop, lanes: 2, straight: 200, radius: 100, speed_limit: 50 km/h}
site: {landmark: anywhere, ahead: 180, mirrored: 0.5}
ego: {speed: [6, 8], preferred_speed: 50 km/h, automatic_changes: false, goal: 130}

actors:
  - {name: rival, lane: 1, s: [-14, -6], speed: 7, driver: {preferred_speed: 10, headway: 1, competes: true}}

flows:
  - {lane: 0, head: 60, tail: -35, speed: [7, 8], gap: [12, 28], driver: {headway: 1.5}}
  - lane: 1
    head: 70
    tail: -130
    speed: 7
    head_speed: [6, 9]
    gap: [8, 24]
    driver: {preferred_speed: 9, headway: [1, 1.8]}

events:
  - {when: {time: 0.5}, do: {request: left}}

criteria: {reaches_goal: true, min_lane_changes: 1}
