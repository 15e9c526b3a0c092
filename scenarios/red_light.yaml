format_version: 1
description: The light turns yellow as the ego nears it. It must wait for the cross traffic, and then go on.
duration: 28

road: {kind: crossroads, control: lights, arm_length: 160}
site: {landmark: signal, at: 75, ahead: 120}
ego: {speed: [11, 13], preferred_speed: 50 km/h, goal: 105}
lights: {green: 5, yellow: 3, clearance: 1.5}

actors:
  - {name: follower, s: [-36, -28], speed: 11, driver: {preferred_speed: 13}}

flows:
  - {lane: crossing, head: -35, tail: -110, speed: 9, gap: [15, 25], driver: {preferred_speed: 12}}

events:
  # Too far to pass on yellow, and far enough to stop without hard braking.
  - when: {near: landmark, seconds: [3.4, 4.2]}
    do: {light: yellow}

criteria:
  reaches_goal: true
