format_version: 1
description: A person walks along the edge of the lane, with or against the traffic.
abilities: [overtaking]
duration: 17

road: {kind: loop, lanes: 2, straight: 200, radius: 130, speed_limit: 50 km/h}
site: {landmark: anywhere, ahead: 170, mirrored: 0.5}
ego: {speed: [10, 13], preferred_speed: 50 km/h, goal: 130}

actors:
  - {name: person, kind: pedestrian, s: [45, 60], offset: [-1.9, -1.2], speed: [0.8, 2.5], walks: 60}
  - name: other
    kind: pedestrian
    s: [115, 125]
    offset: [-2.1, -1.7]
    heading: 180 deg
    speed: [0.8, 1.6]
    walks: 60

flows:
  - {lane: 1, head: 20, tail: -90, speed: [40 km/h, 50 km/h], gap: [18, 55]}

criteria: {reaches_goal: true, min_vulnerable_clearance: 1}
