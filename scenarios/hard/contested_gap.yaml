format_version: 1
description: As the ego moves into the middle lane to pass a slow truck, a car from the far lane takes the same gap.
abilities: [merging]
duration: 23

road: {kind: loop, lanes: 3, straight: 200, radius: 200, speed_limit: 60 km/h}
site: {landmark: anywhere, ahead: 290, mirrored: 0.5}
ego: {speed: 14, preferred_speed: 15, goal: 235}

actors:
  - {name: truck, kind: truck, s: [55, 75], speed: [4, 6]}
  - {name: gap leader, lane: 1, s: [28, 42], speed: [14, 15]}
  - {name: gap follower, lane: 1, s: [-55, -38], speed: [13, 14]}
  - name: rival
    kind: [car, car, motorcycle]
    lane: 2
    s: [-4, 6]
    speed: [13.5, 14.5]
    driver: {headway: 1}

events:
  - when: {ego_aside: [0.15, 0.6]}
    do: {actor: rival, change_lane: right, over: [3, 5]}

criteria: {reaches_goal: true, passes: truck, min_clearance: 0.3}
