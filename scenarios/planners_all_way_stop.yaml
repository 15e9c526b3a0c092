format_version: 1
description: Four cars, each with a planner of its own, come to an all-way stop at the same time.
duration: 40

road: {kind: crossroads, control: all_way_stop, arm_length: 400}
site: {landmark: junction, way: straight, control: stop, at: 30, ahead: 200}
ego: {speed: 7, preferred_speed: 9}

actors:
  - {name: left, lane: crossing, s: [-31, -29], speed: 7, way: &any [left, straight, right], driver: &planned {planner: ego, preferred_speed: 9}}
  - {name: right, lane: far_crossing, s: [-31, -29], speed: 7, way: *any, driver: *planned}
  - {name: facing, lane: oncoming, s: [-31, -29], speed: 7, way: *any, driver: *planned}

criteria: {min_distance: 70, max_standstill: 25}
