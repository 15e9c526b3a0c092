format_version: 1
description: A car breaks out of a standing queue into the ego's free lane.
abilities: [emergency_braking]
duration: 19

road: {kind: loop, lanes: 2, straight: 200, radius: 200, speed_limit: 60 km/h}
site: {landmark: anywhere, ahead: 200, mirrored: 0.5}
ego: {speed: [11, 16], preferred_speed: [12, 16], goal: 150}

actors:
  - {name: tail, lane: 1, s: [40, 55], count: 4, step: [7, 0]}
  - {name: leaver, lane: 1, ahead_of: tail, s: [1.5, 3], offset: [-0.4, 0]}
  - {name: head, lane: 1, ahead_of: leaver, s: [9, 12], count: 3, step: [7, 0]}

events:
  - when: {near: leaver, time_to_collision: [2.4, 4], distance: 15}
    do: {actor: leaver, speed: [10, 13], change_lane: right, over: [2, 2.8]}

criteria: {reaches_goal: true, min_clearance: 0.3}
