format_version: 1
description: A close leader brakes as hard as it can, waits, and drives on. A car follows the ego.
abilities: [emergency_braking]
duration: 26

road: {kind: highway, lanes: 1, length: 600, speed_limit: 80 km/h}
site: {ahead: 270}
ego: {speed: [16, 20], preferred_speed: 80 km/h, goal: 200}

actors:
  - {name: leader, kind: [car, truck, motorcycle], s: [30, 42], speed: [18, 20]}
  - {name: follower, s: [-40, -30], speed: 17, driver: {preferred_speed: 21, headway: 1.2}}

events:
  - when: {time: [1.5, 5]}
    do: {actor: leader, speed: 0, rate: [5, 8]}
  - when: {time: [9.5, 11]}
    do: {actor: leader, speed: 20}

criteria: {reaches_goal: true}
