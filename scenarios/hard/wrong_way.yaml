format_version: 1
description: A driver comes the wrong way down the ego's lane and does not brake.
abilities: [emergency_braking, overtaking]
duration: 19

road: {kind: highway, lanes: 2, length: 600, speed_limit: 60 km/h}
site: {ahead: 240, lanes: 1, mirrored: 0.5}
ego: {speed: [11, 16], preferred_speed: [45 km/h, 60 km/h], goal: 170}

actors:
  - name: ghost
    kind: [car, car, truck, motorcycle]
    s: [140, 190]
    offset: [-0.4, 0.4]
    heading: 180 deg
    speed: [6, 13]
    driver: {breaks_rules: true}

flows:
  - {lane: 1, head: -35, tail: -110, speed: [10, 13], gap: [35, 70]}

criteria: {reaches_goal: true, min_clearance: 0.4}
