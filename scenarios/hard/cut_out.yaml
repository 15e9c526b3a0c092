format_version: 1
description: The leader swerves out of the lane and uncovers a stopped car.
abilities: [emergency_braking, overtaking]
duration: 23

road: {kind: highway, lanes: 2, length: 650, speed_limit: 80 km/h}
site: {ahead: 250, mirrored: 0.5}
ego: {speed: [17, 20], preferred_speed: 20, goal: 190}

actors:
  - {name: leader, kind: [car, truck], s: [28, 38], speed: [18, 20], driver: {headway: 0.5, distraction: 1}}
  - {name: stopped, s: [125, 145], offset: [-0.4, 0.2]}

flows:
  - {lane: 1, head: -15, tail: [-110, -60], speed: [16, 18], gap: [25, 50]}

events:
  - when: {near: stopped, of: leader, time_to_collision: [2.2, 3.4]}
    do: {actor: leader, change_lane: left, over: [2, 2.6]}

criteria: {reaches_goal: true, min_clearance: 0.4}
