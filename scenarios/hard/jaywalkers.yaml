format_version: 1
description: People cross from in front of a bus at its stop, and another from the far pavement.
abilities: [emergency_braking]
duration: 23

road: {kind: street, length: 350, parking: true, speed_limit: 40 km/h}
site: {ahead: 140}
ego: {speed: [8, 11], preferred_speed: 40 km/h, goal: 100}

actors:
  - {name: bus, kind: bus, lane: parking, s: [42, 55]}
  - name: first
    kind: pedestrian
    ahead_of: bus
    s: [1, 2.5]
    offset: -2.6
    heading: [80 deg, 100 deg]
    walks: 9.5
  - name: second
    kind: pedestrian
    ahead_of: first
    s: [1.2, 2.5]
    offset: -3.6
    heading: 90 deg
    walks: 10.5
  - {name: third, kind: pedestrian, ahead_of: second, s: [4, 9], offset: 6, heading: -90 deg, walks: 9.5}

events:
  - when: {near: first, distance: [22, 34]}
    do: [{actor: first, speed: [1.1, 1.8]}, {actor: third, speed: [1.3, 2]}]
  - when: {near: first, distance: [22, 34], delay: [0, 1]}
    chance: 0.7
    do: {actor: second, speed: [1.2, 2.2]}

criteria: {reaches_goal: true, min_vulnerable_clearance: 0.5}
