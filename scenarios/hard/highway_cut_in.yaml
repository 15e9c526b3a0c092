format_version: 1
description: A much slower vehicle cuts in at speed, from either side, and then picks up speed.
abilities: [emergency_braking]
duration: 18

road: {kind: loop, lanes: 2, straight: 200, radius: 500, speed_limit: 100 km/h}
site: {landmark: anywhere, ahead: 370, mirrored: 0.5}
ego: {speed: [21, 27], preferred_speed: [23, 27], automatic_changes: false, goal: 300}

actors:
  - {name: cutter, kind: [car, car, truck, motorcycle], lane: 1, s: [70, 85], speed: [12, 17]}
  - {name: follower, s: [-55, -42], speed: 21, driver: {preferred_speed: 25, headway: 1.3}}

events:
  - when: {near: cutter, time_to_collision: [2.3, 3.8], distance: 14}
    do:
      - {actor: cutter, change_lane: right, over: [2, 4]}
      - {actor: cutter, speed: 26, after: 4.5}

criteria: {reaches_goal: true, min_clearance: 0.4}
