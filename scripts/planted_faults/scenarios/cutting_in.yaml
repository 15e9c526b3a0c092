format_version: 1
description: A slower vehicle cuts in, with other traffic around.
duration: 5

road: {kind: highway, lanes: 3, length: 400}
site: {ahead: 200}
ego: {speed: [18, 24], preferred_speed: [20, 24]}

actors:
  - {name: cutter, kind: [car, truck], lane: 1, s: [30, 46], speed: [11, 16]}
  - {name: neighbour, lane: -1, s: [-15, 25], speed: [17, 23]}
  - {name: follower, s: [-60, -45], speed: [16, 20]}

events:
  - when: {time: [0, 0.8]}
    do: {actor: cutter, change_lane: right, over: [2, 3.5]}
  - when: {time: [1, 3]}
    do: {actor: neighbour, speed: [15, 25]}
