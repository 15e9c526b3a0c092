format_version: 1
description: The ego is on the major road, and a vehicle from a side street drives through its stop sign.
abilities: [giving_way, emergency_braking]
duration: 16

road: {kind: crossroads, control: stop, arm_length: 160}
site: {landmark: junction, control: priority, at: 70, ahead: 150}
ego: {speed: [9, 13], preferred_speed: [40 km/h, 50 km/h], goal: 110}

actors:
  - name: taker
    kind: [car, motorcycle, bus]
    lane: [crossing, far_crossing]
    s: [-50, -38]
    speed: [7, 10]
    driver: {breaks_rules: true}

events:
  - {when: {time: 0}, do: {actor: taker, meet: [-0.1, 0.5]}}

criteria: {reaches_goal: true, min_clearance: 0.5}
