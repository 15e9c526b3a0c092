format_version: 1
description: A slower car behind a truck edges up to the ego's lane. Only late does it either cut in or fall back.
abilities: [emergency_braking, merging]
duration: 19

road: {kind: loop, lanes: 2, straight: 200, radius: 300, speed_limit: 70 km/h}
site: {landmark: anywhere, ahead: 280, mirrored: 0.5}
ego: {speed: [16, 19], preferred_speed: [17, 19], automatic_changes: false, goal: 220}

actors:
  - {name: neighbour, lane: 1, s: [50, 65], speed: [8.5, 10], driver: {headway: 1}}
  - {name: truck, kind: truck, lane: 1, ahead_of: neighbour, s: [24, 30], speed: 8.5}

events:
  - when: {time: [0.3, 1]}
    do: {actor: neighbour, offset: [-0.8, -0.5], over: [2, 3]}
  - when: {near: neighbour, time_to_collision: [1.5, 2.5], distance: [11, 14]}
    chance: 0.6
    do:
      - {actor: neighbour, change_lane: right, over: [2, 3]}
      - {actor: neighbour, speed: 18, after: 3}
    otherwise:
      - {actor: neighbour, offset: 0, over: [2, 3]}
      - {actor: neighbour, speed: 18, after: 3}

criteria: {reaches_goal: true, min_clearance: 0.4}
