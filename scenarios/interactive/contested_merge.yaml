# The safety mechanism should matter here. The driver behind the gap may close it after the ego has begun, so
# a way back has to stay open.
format_version: 1
description: Cones close the ego's lane, beside fast drivers of whom some defend their gap.
abilities: merging
duration: 34

road: {kind: highway, lanes: 2, length: 1200, speed_limit: 70 km/h}
site: {ahead: 280, mirrored: 0.5}
ego: {speed: [12, 15], preferred_speed: 17, goal: 220}
actors:
  - {name: cones, kind: obstacle, s: [150, 170], offset: -1.2, count: 5, step: [3, 0.6]}
  - {name: rival, lane: 1, s: [-14, -6], speed: 13, driver: {competes: true, headway: 1}}
flows:
  - {lane: 1, head: 100, tail: -420, speed: [12, 14], gap: [12, 26], driver: {headway: [0.8, 1.3]}}

criteria: {reaches_goal: true, max_imposed_braking: 4}
