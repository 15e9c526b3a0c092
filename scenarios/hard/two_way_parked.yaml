format_version: 1
description: A vehicle is parked in the ego's lane on an empty two-way street.
abilities: [overtaking]
duration: 16

road:
  kind: street
  speed_limit: 50 km/h
  segments: [{length: 250}, {length: 200, radius: 220}, {length: 150}, {length: 200, radius: -300}, {length: 250}]
site: {landmark: anywhere, ahead: 150, lanes: oncoming}
ego: {speed: [6, 12], preferred_speed: [40 km/h, 50 km/h], goal: 105}

actors:
  - {name: parked, kind: [car, car, truck, bus], s: [32, 65], offset: [-0.9, 0]}

criteria: {reaches_goal: true, min_clearance: 0.4}
