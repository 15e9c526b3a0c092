format_version: 1
description: A person steps out from behind one of two parked vans, on either side.
abilities: [emergency_braking]
duration: 20

road: {kind: highway, lanes: 1, length: 350, speed_limit: 40 km/h}
site: {ahead: 150, mirrored: 0.5}
ego: {speed: [9, 11], preferred_speed: 40 km/h, goal: 110}

actors:
  - {name: decoy, kind: truck, length: [5.5, 7], s: [28, 40], offset: [-3.4, -3]}
  - {name: van, kind: truck, length: [5.5, 8], ahead_of: decoy, s: [15, 30], offset: [-3.3, -3]}
  - name: person
    kind: pedestrian
    ahead_of: van
    s: [0.7, 1.5]
    offset: -2.8
    heading: [80 deg, 100 deg]
    walks: 7

events:
  - when: {near: person, distance: [19, 30]}
    do: {actor: person, speed: [1.2, 2]}

criteria: {reaches_goal: true, min_vulnerable_clearance: 0.5}
