format_version: 1
description: A driver comes the wrong way down the ego's lane and does not brake.
abilities: [emergency_braking, overtaking]
duration: 19

road: {kind: loop, lanes: 2, straight: 200, radius: 250, speed_limit: 60 km/h}
site: {landmark: anywhere, ahead: 240, lanes: 1, mirrored: 0.5}
ego: {speed: [11, 16], preferred_speed: [45 km/h, 60 km/h], goal: 170}

actors:
  - name: ghost
    kind: [car, car, truck, motorcycle]
    s: [115, 190]
    offset: [-0.4, 0.4]
    heading: 180 deg
    speed: [6, 14]
    driver: {breaks_rules: true}

flows:
  - {lane: 1, head: -15, tail: -110, speed: [10, 13], gap: [30, 70]}

criteria: {reaches_goal: true, min_clearance: 0.4}
