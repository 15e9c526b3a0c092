# Vehicles are parked half in the lane, on both sides. Right: pass them slowly, but without crawling.
format_version: 1
duration: 17
road: {kind: highway, lanes: 1, lane_width: 3.75, speed_limit: 40 km/h, length: 300}
site: {ahead: 150}
ego: {speed: 11, preferred_speed: 11, goal: 115}
actors:
  - {name: first, s: 50, offset: -1.7, heading: -0.043}
  - {name: second, s: 17, kind: truck, offset: 1.8, length: 6, ahead_of: first}
criteria: {reaches_goal: true, min_clearance: 0.25}
seed: 894993
