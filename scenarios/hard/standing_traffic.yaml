format_version: 1
description: At motorway speed, the ego comes upon a vehicle that stands in the only lane.
abilities: [emergency_braking]
duration: 24

road: {kind: highway, lanes: 1, length: 800, speed_limit: 150 km/h}
site: {ahead: 420, exact: true}
ego: {speed: [28, 40], preferred_speed: [30, 40]}

actors:
  - {name: stopped, kind: [car, truck, motorcycle], s: [250, 310], offset: [-0.5, 0.5]}

criteria: {stops_behind: stopped, min_distance: 215}
