format_version: 1
description: Cones close the ego's lane. It must merge into the traffic beside it and pass the works.
duration: 22

road: {kind: highway, lanes: 2, length: 700, speed_limit: 60 km/h}
site: {ahead: 350}
ego: {speed: [12, 14], preferred_speed: 14}

actors:
  - {name: taper, kind: obstacle, s: 110, offset: -1.4, count: 7, step: [4, 0.43]}
  - {name: edge, kind: obstacle, s: 139, offset: 1.2, count: 7, step: [5, 0]}
  - {name: machine, kind: obstacle, s: [148, 160], offset: -0.4, length: 6, width: 2.2}

flows:
  - {lane: 1, head: 80, tail: -160, speed: [11, 13], gap: [22, 40]}

criteria:
  passes: edge
