# Right: at 20 m/s the ego moves over early for a crawling truck, and gets past or stops when that drifts in.
format_version: 1
duration: 8
road: {kind: highway, lanes: 2, length: 700, speed_limit: 90 km/h}
ego: {speed: 20, preferred_speed: 20}
actors: [{name: slow, lane: -1, s: 85, speed: [1.5, 3], kind: truck, length: 10, width: 2.5}]
events: [{when: {near: slow, distance: [35, 60]}, do: {actor: slow, change_lane: left, over: [5, 8]}}]
criteria: {min_clearance: 0.3}
