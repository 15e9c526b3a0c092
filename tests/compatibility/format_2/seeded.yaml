seed: 7
duration: 0.5
road: {kind: highway, lanes: 1, length: 400}
actors: [{name: leader, s: [30, 40], speed: 10}]
