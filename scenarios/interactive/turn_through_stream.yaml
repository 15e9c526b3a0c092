# Interaction should matter here. The stream is slow enough for a driver to let the ego through, but has few
# gaps that would do without that.
format_version: 1
description: The ego turns across a slow stream.
abilities: giving_way
duration: 45

road: {kind: crossroads, control: priority, arm_length: 330, speed_limit: 40 km/h}
site: {landmark: junction, way: left, control: priority, at: 30, ahead: 100}
ego: {speed: [5, 8], preferred_speed: 10, goal: 65}
flows:
  - {lane: oncoming, head: 0, tail: -310, speed: [3.5, 5], gap: [6, 26]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
