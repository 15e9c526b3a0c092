# Interaction should matter here. This is the scene of the paper's ablation, with a queue that has no end.
format_version: 1
description: A car has stopped ahead, and the other lane is a slow queue.
abilities: merging
duration: 35

road: {kind: highway, lanes: 2, length: 900, speed_limit: 50 km/h}
site: {ahead: 150, mirrored: 0.5}
ego: {speed: [4, 7], preferred_speed: 12, goal: 90}
actors:
  - {name: stopped, s: [40, 55]}
flows:
  - {lane: 1, head: 110, tail: -280, speed: [4.5, 6], gap: [5, 9], driver: {headway: [0.8, 1.3]}}

criteria: {reaches_goal: true, max_imposed_braking: 4}
