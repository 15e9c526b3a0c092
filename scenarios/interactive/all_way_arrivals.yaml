# Branching should matter here. Who goes first, and which way each turns, is open until they move.
format_version: 1
description: Four cars reach an all-way stop together.
abilities: giving_way
duration: 32

road: {kind: crossroads, control: all_way_stop, arm_length: 150, speed_limit: 30 km/h}
site: {landmark: junction, way: left, control: stop, at: 25, ahead: 90}
ego: {speed: 6, preferred_speed: 30 km/h, goal: 60}
actors:
  - {name: near, lane: crossing, s: [-27, -23], speed: 6, way: [left, straight, right]}
  - {name: far, lane: far_crossing, s: [-27, -23], speed: 6, way: [left, straight, right]}
  - {name: opposite, lane: oncoming, s: [-27, -23], speed: 6, way: [left, straight, right]}
flows:
  - {lane: crossing, head: -40, tail: -120, speed: 6, gap: [9, 20], way: [left, straight, right]}
  - {lane: oncoming, head: -40, tail: -120, speed: 6, gap: [9, 20], way: [left, straight, right]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
