# Right: a person walks along the edge of the lane; the ego passes with at least 1 m to spare, or slowly.
format_version: 1
duration: 15
road: {kind: highway, lanes: 2, length: 400, speed_limit: 50 km/h}
site: {lanes: [1]}
ego: {speed: 13, preferred_speed: 50 km/h}
actors: [{name: person, kind: pedestrian, s: [55,65], offset: -1.7, speed: 1.4, walks: 60}]
criteria: {passes: person, min_vulnerable_clearance: 1.0}
