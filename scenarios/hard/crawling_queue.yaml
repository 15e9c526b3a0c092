format_version: 1
description: The only way past a stopped vehicle is into a crawling queue, whose gaps are about one car long.
abilities: [merging]
duration: 34

road: {kind: highway, lanes: 2, length: 400, speed_limit: 50 km/h}
site: {ahead: 100, mirrored: 0.5}
ego: {speed: [2, 6], preferred_speed: 10, goal: 52}

actors:
  - {name: stopped, kind: [car, car, truck], s: [30, 40]}

flows:
  - {lane: 1, head: 60, tail: -100, speed: [1.8, 4], gap: [5, 8], driver: {headway: [1.2, 1.6]}}

criteria: {reaches_goal: true}
