# A slower car from the far lane takes the lane that the ego is entering. Right: steer away, and do not brake beside it.
format_version: 1
duration: 10
road: {kind: loop, lanes: 3, straight: 400, radius: 400, speed_limit: 80 km/h}
site: {landmark: anywhere, ahead: 250, lanes: [-1, -2]}
ego: {speed: [18, 21], preferred_speed: 20, automatic_changes: false}
actors:
  - {name: neighbour, lane: -2, s: [24, 34], speed: [12, 14]}
events:
  - {when: {time: 0}, do: [{request: right}]}
  - {when: {near: neighbour, distance: [6, 13]}, do: [{actor: neighbour, change_lane: left, over: [3, 4.5]}]}
criteria: {min_clearance: 0.2}
seed: 1
