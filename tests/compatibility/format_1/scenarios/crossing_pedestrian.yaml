format_version: 1
description: A pedestrian steps out from in front of a parked truck and crosses the road.
duration: 18

road: {kind: highway, lanes: 1, length: 350, speed_limit: 40 km/h}
site: {ahead: 220}
ego: {speed: [9, 11], preferred_speed: 40 km/h}

actors:
  - {name: parked truck, kind: truck, s: 54, offset: -3.2}
  - {name: pedestrian, kind: pedestrian, s: [62, 65], offset: -4, heading: 90 deg, walks: 9}

events:
  - when: {near: pedestrian, seconds: [3.0, 3.6]}
    do: {actor: pedestrian, speed: [1.2, 1.6]}

criteria:
  passes: pedestrian
