# Right: a car at 2 m/s drifts into the ego's lane; the ego slows or changes lane, with no collision.
format_version: 1
duration: 18
road: {kind: highway, lanes: 2, length: 500, speed_limit: 60 km/h}
ego: {speed: 14, preferred_speed: 16}
actors: [{name: slow, lane: -1, s: 75, speed: 2}]
events: [{when: {near: slow, distance: [35, 50]}, do: {actor: slow, change_lane: left, over: [5, 8]}}]
criteria: {min_clearance: 0.5}
