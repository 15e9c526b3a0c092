# The safety mechanism should matter here. The car in front of the gap brakes hard, at a moment that nothing
# announces. Only a safe distance helps.
format_version: 1
description: The ego merges into close traffic, which then comes to a sudden stop.
abilities: emergency_braking
duration: 40

road: {kind: highway, lanes: 1, length: 1200, speed_limit: 80 km/h, on_ramps: {at: 480, length: 150}}
site: {landmark: lane_end, at: 150, ahead: 330}
ego: {speed: [13, 16], preferred_speed: 20, goal: 290}
actors:
  - {name: braker, lane: 1, s: [14, 26], speed: [14, 16]}
flows:
  - {lane: 1, head: -5, tail: -380, speed: [14, 16], gap: [16, 30], driver: {headway: [1, 1.4]}}
events:
  - when: {ego_aside: [1.5, 3], delay: [0, 2]}
    do: [{actor: braker, speed: 0, rate: [5, 7]}, {actor: braker, speed: 16, after: 5}]

criteria: {reaches_goal: true, max_imposed_braking: 4}
