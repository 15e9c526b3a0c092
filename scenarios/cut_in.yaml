format_version: 1
description: A car cuts in closely from the left and leaves again. Then a truck cuts in from the right.
duration: 22

road: {kind: highway, lanes: 3, length: 700}
site: {ahead: 380}
# The ego keeps its lane, so that it meets both.
ego: {speed: 15, preferred_speed: 15, automatic_changes: false}

actors:
  - {name: car, lane: 1, s: [26, 32], speed: [11, 12]}
  - {name: truck, kind: truck, lane: -1, s: [80, 86], speed: [8, 9]}

events:
  - when: {near: car, distance: [16, 20]}
    do:
      - {actor: car, change_lane: right, over: [2.5, 3.5]}
      - {actor: car, speed: 18, change_lane: left, over: 3, after: 4.5}
  - when: {near: truck, distance: [26, 31]}
    do: {actor: truck, change_lane: left, over: [3, 4]}

criteria:
  min_distance: 190
