format_version: 1
description: A parked car pulls out just ahead of the ego.
abilities: [emergency_braking]
duration: 19

road: {kind: street, length: 400, parking: true, centre_line: solid}
site: {ahead: 180}
ego: {speed: [9, 13], preferred_speed: [40 km/h, 50 km/h], goal: 135}

actors:
  - {name: row, lane: parking, s: [42, 55], count: 2, step: [6.5, 0]}
  - {name: leaver, lane: parking, ahead_of: row, s: [1.5, 4], offset: [0, 0.25]}
  - {name: next, lane: parking, ahead_of: leaver, s: [10, 14]}

events:
  - when: {near: leaver, time_to_collision: [2.2, 3.8], distance: 15}
    do: {actor: leaver, speed: [9, 12], change_lane: left, over: [2, 3]}

criteria: {reaches_goal: true, min_clearance: 0.3}
