# Branching should matter here. A car on the ring may leave before the ego's entry or pass it, and shows which
# only late.
format_version: 1
description: The ring is busy, and some of its cars leave just before the ego's entry.
abilities: giving_way
duration: 45

road: {kind: roundabout, arm_length: 330}
site: {landmark: roundabout, way: straight, at: 30, ahead: 140}
ego: {speed: [5, 8], preferred_speed: 10, goal: 88}
flows:
  - {lane: crossing, head: 5, tail: -300, speed: [4.8, 5.6], gap: [7, 20], way: [right, straight, straight, left]}

criteria: {reaches_goal: true, max_imposed_braking: 4}
