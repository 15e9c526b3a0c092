format_version: 1
description: Close behind a stopped vehicle, the ego must let a tight column go by, keep room to pull out, and then do so.
abilities: [overtaking, merging]
duration: 27

road: {kind: loop, lanes: 2, straight: 200, radius: 110, speed_limit: 50 km/h}
site: {landmark: anywhere, ahead: 130, mirrored: 0.5}
ego: {speed: [4, 8], preferred_speed: 12, goal: 85}

actors:
  - {name: stopped, kind: [car, car, truck, bus], s: [28, 42], offset: [-0.3, 0.3]}

flows:
  - {lane: 1, head: 30, tail: [-120, -60], gap: [11, 16], speed: [40 km/h, 50 km/h], driver: {headway: 1}}

criteria: {reaches_goal: true, min_clearance: 0.3}
