# Right: an oncoming truck reaches 0.9 m over the centre line; the ego moves to the kerb side of its lane and they pass.
format_version: 1
duration: 15
road: {kind: crossroads, control: lights, arm_length: 250}
site: {landmark: signal, at: 110, ahead: 120}
ego: {speed: 10, preferred_speed: 12}
actors: [{name: wide, kind: truck, length: 12, width: 2.6, lane: oncoming, s: -10, offset: 1.35, speed: 10}]
criteria: {min_distance: 120}
