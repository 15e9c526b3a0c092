format_version: 1
description: The ego has green, and a vehicle from the left or the right runs the red light across its way.
abilities: [giving_way, emergency_braking]
duration: 17

road: {kind: crossroads, control: lights, arm_length: 160}
site: {landmark: signal, at: 70, ahead: 150}
ego: {speed: [9, 13], preferred_speed: [40 km/h, 50 km/h], goal: 110}

actors:
  - name: runner
    kind: [car, emergency, truck]
    lane: [crossing, far_crossing]
    s: [-75, -60]
    speed: [11, 14]
    driver: {breaks_rules: true}

events:
  - {when: {time: 0}, do: {actor: runner, meet: [-0.1, 0.4]}}

criteria: {reaches_goal: true, min_clearance: 0.5}
