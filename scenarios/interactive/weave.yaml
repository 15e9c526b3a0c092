# Branching should matter here. Each neighbour may stay or cross to the exit, and the ego's own change is safe
# in only one of those futures.
format_version: 1
description: The ego joins where others leave, over a short stretch.
abilities: merging
duration: 26

road: {kind: highway, lanes: 1, length: 1100, speed_limit: 70 km/h, weaves: {at: 480, length: 130}}
site: {landmark: exit_only, at: 150, ahead: 230}
ego: {speed: [10, 13], preferred_speed: 17, goal: 195}
actors:
  - {name: leaver, lane: 1, s: [0, 14], speed: [11, 13]}
flows:
  - {lane: 1, head: 120, tail: -380, speed: [11, 13], gap: [11, 24], driver: {headway: [0.9, 1.3]}}
events:
  - {when: {ego_past: [35, 50]}, chance: 0.6, do: {actor: leaver, change_lane: right, over: [3, 4]}}

criteria: {reaches_goal: true, max_imposed_braking: 4}
