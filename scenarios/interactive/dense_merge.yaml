# Interaction should matter here. No gap is long enough until somebody makes one, and only a planner that
# expects the others to react can see that.
format_version: 1
description: The ramp ends beside close, steady traffic.
abilities: merging
duration: 30

road: {kind: highway, lanes: 1, length: 1000, speed_limit: 60 km/h, on_ramps: {at: 480, length: 130}}
site: {landmark: lane_end, at: 130, ahead: 200}
ego: {speed: [7, 10], preferred_speed: 14, goal: 170}
flows:
  - {lane: 1, head: 130, tail: -400, speed: [7, 9], gap: [7, 12], driver: {headway: [0.7, 1.1]}}

criteria: {reaches_goal: true, max_imposed_braking: 4}
