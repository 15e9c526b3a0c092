format_version: 1
description: The door of a parked car swings into the ego's lane and stays open, while traffic comes the other way.
abilities: [overtaking, emergency_braking]
duration: 24

road: {kind: street, length: 450, lane_width: 3, parking: true, speed_limit: 40 km/h}
site: {ahead: 140}
ego: {speed: [8, 11], preferred_speed: 40 km/h, goal: 100}

actors:
  - {name: row, lane: parking, s: [28, 40], count: 2, step: [7, 0]}
  - {name: car, lane: parking, ahead_of: row, s: [2, 8], offset: [0.3, 0.75]}

flows:
  - {lane: oncoming, head: -60, tail: [-150, -90], speed: [8, 11], gap: [20, 45]}

events:
  - when: {near: car, seconds: [1.75, 3], distance: 12}
    do: {actor: car, door: left}

criteria: {reaches_goal: true, min_clearance: 0.2}
