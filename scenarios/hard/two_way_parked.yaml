format_version: 1
description: A vehicle is parked in the ego's lane on an empty two-way street.
abilities: [overtaking]
duration: 18

road: {kind: street, length: 400}
site: {ahead: 150, lanes: oncoming}
ego: {speed: [6, 12], preferred_speed: [40 km/h, 50 km/h], goal: 105}

actors:
  - {name: parked, kind: [car, car, truck, bus], s: [40, 65], offset: [-0.9, 0]}

criteria: {reaches_goal: true, min_clearance: 0.4}
