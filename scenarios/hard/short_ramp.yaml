format_version: 1
description: A short on-ramp ends beside close traffic with trucks in it, which may be slow or fast.
abilities: [merging]
duration: 24

road: {kind: highway, lanes: 1, length: 700, speed_limit: 80 km/h, on_ramps: {at: 270, length: 110}}
site: {landmark: lane_end, at: 150, ahead: 230}
ego: {speed: [10, 16], preferred_speed: 20, s: [0, 25], goal: 185}

flows:
  - {lane: 1, head: 90, tail: -200, speed: [9, 19], gap: [14, 40], trucks: 0.25, driver: {headway: [1, 1.5]}}

criteria: {reaches_goal: true}
