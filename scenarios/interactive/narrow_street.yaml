# The tree should matter here. Passing a parked car means waiting, pulling out and pulling in again, which is
# a sequence of actions.
format_version: 1
description: Cars are parked in the ego's lane of a narrow street, and traffic keeps coming the other way.
abilities: overtaking
duration: 60

road: {kind: street, lane_width: 3.0, length: 900, speed_limit: 30 km/h}
site: {ahead: 600}
ego: {speed: [5, 8], preferred_speed: 30 km/h, goal: 120}
actors:
  - {name: first, s: [35, 45], offset: [-0.6, -0.3]}
  - {name: second, ahead_of: first, s: [30, 40], offset: [-0.6, -0.3]}
flows:
  - {lane: oncoming, head: -30, tail: -520, speed: [6, 8], gap: [25, 130]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
