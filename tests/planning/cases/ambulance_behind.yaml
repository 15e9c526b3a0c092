# An ambulance closes in, and the next lane has a gap. Right: take the gap, and do not race ahead of it.
format_version: 1
duration: 27
road: {kind: loop, speed_limit: 60 km/h, radius: 300}
site: {landmark: anywhere, ahead: 310, lanes: -1}
ego: {speed: 14, preferred_speed: 15, goal: 250}
actors:
  - {name: ambulance, s: -65, kind: emergency, speed: 18, driver: {preferred_speed: 25, headway: 0.7}}
  - {name: car_3, s: 21, lane: -1, speed: 15, driver: {headway: 1.8}}
  - {name: car_4, s: -3.704, lane: -1, speed: 15, driver: {headway: 1.75}}
  - {name: car_5, s: -37.117, lane: -1, speed: 15, driver: {headway: 1.385}}
criteria: {reaches_goal: true, lets_by: ambulance}
seed: 997209
