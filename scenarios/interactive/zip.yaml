# Interaction should matter here. The queue never opens by itself. Its drivers let in a car that signals and
# noses forward.
format_version: 1
description: Two crawling lanes become one.
abilities: merging
duration: 45

road: {kind: highway, lanes: 2, length: 700, speed_limit: 50 km/h, lane_drops: {at: 330}}
site: {landmark: lane_end, at: 60, ahead: 110}
ego: {speed: [2, 3], preferred_speed: 10, goal: 80}
flows:
  - {lane: 1, head: 100, tail: -240, speed: [2.5, 3.5], gap: [3, 5], driver: {headway: [0.8, 1.2]}}

criteria: {reaches_goal: true, max_imposed_braking: 4}
