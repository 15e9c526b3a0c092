format_version: 1
description: The leader swerves out of the lane and uncovers a stopped car.
abilities: [emergency_braking, overtaking]
duration: 23

road: {kind: loop, lanes: 2, straight: 200, radius: 350, speed_limit: 80 km/h}
site: {landmark: anywhere, ahead: 250, mirrored: 0.5}
ego: {speed: [17, 20], preferred_speed: 20, goal: 190}

actors:
  - {name: leader, kind: [car, truck], s: [28, 38], speed: [18, 20], driver: {headway: 0.5, distraction: 1}}
  - {name: stopped, s: [125, 145], offset: [-0.4, 0.2]}

flows:
  - {lane: 1, head: -5, tail: [-110, -60], speed: [16, 18], gap: [20, 45]}

events:
  - when: {near: stopped, of: leader, time_to_collision: [1.8, 3.2]}
    do: {actor: leader, change_lane: left, over: [2, 2.6]}

criteria: {reaches_goal: true, min_clearance: 0.4}
