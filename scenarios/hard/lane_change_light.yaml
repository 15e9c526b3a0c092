format_version: 1
description: The ego is asked into the next lane, left or right, in light traffic.
abilities: [merging]
duration: 19

road: {kind: loop, lanes: 2, straight: 200, radius: 150, speed_limit: 50 km/h}
site: {landmark: anywhere, ahead: 200, mirrored: 0.5}
ego: {speed: [9, 13], preferred_speed: 50 km/h, automatic_changes: false, goal: 150}

actors:
  - name: alongside
    kind: [car, truck, motorcycle]
    lane: 1
    s: [-12, 6]
    speed: [11, 13]
    driver: {watchful: false}

flows:
  - {lane: 0, head: 110, tail: -60, speed: [11, 13], gap: [25, 95]}
  - {lane: 1, head: 90, tail: -130, speed: [11, 13], gap: [12, 95], driver: {headway: 1.5}}

events:
  - {when: {time: 0.5}, do: {request: left}}

criteria: {reaches_goal: true, min_lane_changes: 1}
