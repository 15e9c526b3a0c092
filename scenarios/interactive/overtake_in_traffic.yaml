# The tree should matter here. The gap is behind or ahead, so the ego has to change its speed first and its
# lane afterwards.
format_version: 1
description: A slow truck is ahead, and the fast lane is busy.
abilities: overtaking
duration: 30

road: {kind: highway, lanes: 2, length: 1300, speed_limit: 80 km/h}
site: {ahead: 400, mirrored: 0.5}
ego: {speed: [11, 14], preferred_speed: 21, goal: 330}
actors:
  - {name: truck, kind: truck, s: [40, 55], speed: [7, 8]}
flows:
  - {lane: 1, head: 80, tail: -480, speed: [14, 17], gap: [16, 42], driver: {headway: [1, 1.4]}}

criteria: {reaches_goal: true, max_imposed_braking: 4}
