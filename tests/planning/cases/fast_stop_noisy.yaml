# Right: the ego keeps to a speed from which it can stop within what its sensor sees, and stops behind the car.
format_version: 1
duration: 25
road: {kind: highway, lanes: 1, length: 1200, speed_limit: 150 km/h}
site: {ahead: 600}
ego: {speed: 40, preferred_speed: 40}
actors: [{name: stopped, s: [300, 340]}]
criteria: {stops_behind: stopped}
