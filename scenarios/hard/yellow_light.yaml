format_version: 1
description: The light turns yellow when the ego is too far away to cross before red, at up to 80 km/h.
abilities: [signs]
duration: 27

road: {kind: crossroads, control: lights, arm_length: 200, speed_limit: 80 km/h}
site: {landmark: signal, at: 115, ahead: 180}
ego: {speed: [45 km/h, 80 km/h], preferred_speed: [45 km/h, 80 km/h], goal: 145}
lights: {green: 2, yellow: 3, clearance: 1}

actors:
  - {name: follower, s: [-50, -40], speed: 13, driver: {preferred_speed: 20}}

events:
  - when: {near: landmark, time_to_collision: [3.1, 4.2], distance: 15}
    do: {light: yellow}

criteria: {reaches_goal: true}
