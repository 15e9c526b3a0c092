# The tree should matter here. The exit is two lanes away, and each change needs its own speed first. One
# action for the whole horizon cannot say that.
format_version: 1
description: The ego must cross two busy lanes to its exit.
abilities: merging
duration: 32

road: {kind: highway, lanes: 2, length: 1100, speed_limit: 70 km/h, exits: {at: 560, length: 120}}
site: {landmark: exit, at: 260, ahead: 320, lanes: [-2]}
ego: {speed: [12, 15], preferred_speed: 18, goal: 285}
flows:
  - {lane: -1, head: 130, tail: -300, speed: [11, 13], gap: [11, 22], trucks: 0.15, driver: {headway: [0.9, 1.4]}}
  - {lane: 0, head: 90, tail: -90, speed: [13, 15], gap: [20, 35]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
