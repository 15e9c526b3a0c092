format_version: 1
description: A crawling vehicle drifts into the ego's lane so slowly that it hardly seems to.
abilities: [emergency_braking]
duration: 21

road: {kind: loop, lanes: 2, straight: 200, radius: 300, speed_limit: 80 km/h}
site: {landmark: anywhere, ahead: 230, mirrored: 0.5}
ego: {speed: [12, 20], preferred_speed: [14, 20], goal: 175}

actors:
  - {name: slow, kind: [car, truck], lane: -1, s: [85, 100], speed: [2, 4]}

events:
  - when: {near: slow, time_to_collision: [3, 5], distance: 18}
    do:
      - {actor: slow, change_lane: left, over: [4.5, 8]}
      - {actor: slow, speed: 14, after: 6}

criteria: {reaches_goal: true, min_clearance: 0.6}
