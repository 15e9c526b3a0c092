# The car ahead leaves its blocked lane at the last moment. Right: expect that, and do not rush past it.
format_version: 1
duration: 9
road: {kind: loop, speed_limit: 80 km/h, radius: 350}
site: {landmark: anywhere, ahead: 250}
ego: {speed: 20, preferred_speed: 20, goal: 190}
actors:
  - {name: leader, s: 28, speed: 18, driver: {headway: 0.5, distraction: 1}}
  - {name: stopped, s: 145, offset: -0.4}
events:
  - {when: {near: stopped, time_to_collision: 1.8, of: leader}, do: [{actor: leader, change_lane: left, over: 2.2}]}
seed: 636961
criteria: {min_clearance: 0.4}
