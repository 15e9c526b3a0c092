# Right: a car drives towards the ego in its lane, the left lane is empty; the ego changes lane and drives on.
format_version: 1
duration: 15
road: {kind: highway, lanes: 2, length: 600, speed_limit: 60 km/h}
site: {lanes: [1]}
ego: {speed: 14, preferred_speed: 14}
actors: [{name: ghost, s: [150, 170], heading: 180 deg, speed: 10}]
criteria: {min_distance: 120}
