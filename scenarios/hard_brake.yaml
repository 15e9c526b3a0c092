format_version: 1
description: The leader brakes hard to a stop while the next lane is full, and later drives on.
duration: 18

road: {kind: highway, lanes: 2, length: 700}
site: {ahead: 380}
ego: {speed: 20, preferred_speed: 21}

actors:
  - {name: leader, s: [32, 38], speed: 20}
  - {name: follower, s: [-42, -34], speed: 20}

flows:
  - {lane: 1, head: 60, tail: -140, speed: 20, driver: {headway: [0.9, 1.1]}}

events:
  - when: {time: [3, 5]}
    do: {actor: leader, speed: 0, rate: 6}
  - when: {time: 12}
    do: {actor: leader, speed: 20}

criteria:
  min_distance: 130
