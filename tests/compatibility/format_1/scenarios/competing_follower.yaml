format_version: 1
description: The ego is asked to overtake a slow truck, and the follower in the left lane closes the gap on purpose.
duration: 25

road: {kind: highway, lanes: 2, length: 700}
site: {ahead: 430}
ego: {speed: 12, preferred_speed: 16}

actors:
  - {name: truck, kind: truck, s: [42, 52], speed: [8, 9]}
  - {name: gap leader, lane: 1, s: [26, 32], speed: 14}
  - {name: rival, lane: 1, s: [-18, -11], speed: 13, driver: {preferred_speed: 15, headway: 1, competes: true}}

flows:
  - {lane: 1, head: -50, tail: -180, speed: 12, gap: [28, 40], driver: {preferred_speed: 13}}

events:
  - when: {time: [0.5, 1.5]}
    do: {request: left}

criteria:
  passes: truck
