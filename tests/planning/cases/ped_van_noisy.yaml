# Right: the ego slows beside the van that hides the pavement, and does not hit the person who steps out.
format_version: 1
duration: 15
road: {kind: highway, lanes: 1, length: 350, speed_limit: 40 km/h}
ego: {speed: 11, preferred_speed: 40 km/h}
actors:
  - {name: van, kind: truck, length: 6, s: 55, offset: -3.0}
  - {name: person, kind: pedestrian, s: 59, offset: -2.8, heading: 90 deg, walks: 8}
events: [{when: {near: person, seconds: [1.6, 2.2]}, do: {actor: person, speed: 1.5}}]
criteria: {passes: person}
