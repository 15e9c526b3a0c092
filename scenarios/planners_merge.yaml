format_version: 1
description: Six cars, each with a planner of its own, merge past a broken-down car.
duration: 35

road: {kind: highway, lanes: 2, length: 900}
site: {ahead: 300}
ego: {speed: 10, preferred_speed: 12}

actors:
  - {name: hazard, s: 120}
  - {name: ahead, s: [20, 26], speed: 10, driver: &planned {planner: ego, preferred_speed: 12}}
  - {name: behind, s: [-26, -20], speed: 10, driver: *planned}
  - {name: beside, lane: 1, s: [-26, -16], speed: 10, count: 3, step: [22, 0], driver: *planned}

criteria: {passes: hazard, max_standstill: 15}
