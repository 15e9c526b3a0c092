duration: 2
road: {kind: highway, lanes: 1, length: 400}
ego: {speed: 12}
actors: [{name: wall, s: [22, 26]}]
