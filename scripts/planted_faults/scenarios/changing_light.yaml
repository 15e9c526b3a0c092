format_version: 1
description: The light turns yellow as the ego nears it.
duration: 5

road: {kind: crossroads, control: lights, arm_length: 140, speed_limit: 80 km/h}
site: {landmark: signal, at: 80, ahead: 120}
ego: {s: [0, 8], speed: [13, 21], preferred_speed: [14, 21]}

actors:
  - {name: follower, s: [-50, -35], speed: [10, 14]}
  - {name: waiting, lane: crossing, s: [-30, -15], speed: [0, 4]}

events:
  - when: {near: landmark, time_to_collision: [2.6, 4.2], delay: [0, 0.3]}
    do: {light: yellow}
