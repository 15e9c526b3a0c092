format_version: 1
description: A pedestrian runs across the road, and another walks beside it.
duration: 10

road: {kind: highway, lanes: 1, length: 200, speed_limit: 50 km/h}
site: {ahead: 110}
ego: {speed: [9, 13], preferred_speed: [10, 13], goal: 45}

actors:
  - {name: runner, kind: pedestrian, s: [35, 43], offset: [-4, -2.5], heading: [80 deg, 100 deg], walks: 9}
  - {name: stroller, kind: pedestrian, s: [15, 45], offset: [4, 5], speed: [0.8, 1.5]}
  - {name: parked, s: [10, 20], offset: -3.4}

events:
  - when: {time: [0, 0.6]}
    do: {actor: runner, speed: [2.2, 3]}

criteria: {reaches_goal: true}
