# Right: on an empty two-way street the ego passes the stopped car through the oncoming lane.
format_version: 1
duration: 25
road: {kind: crossroads, control: priority, arm_length: 300}
site: {ahead: 150}
ego: {speed: 10, preferred_speed: 12}
actors: [{name: parked, s: 50, offset: -0.8}]
criteria: {passes: parked}
