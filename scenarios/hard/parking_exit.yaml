format_version: 1
description: The ego pulls out from between parked cars into a gap of the passing traffic.
abilities: [merging, giving_way]
duration: 21

road: {kind: street, length: 500, parking: true, speed_limit: 40 km/h}
site: {ahead: 100}
ego: {speed: 0, preferred_speed: 40 km/h, lane: parking, offset: [-0.1, 0.2], goal: 55}

actors:
  - {name: behind, lane: parking, s: [-9, -6.5]}
  - {name: in front, lane: parking, s: [9.5, 14], count: 2, step: [6.5, 0]}

flows:
  - lane: 0
    head: 10
    tail: -230
    speed: [7, 11]
    gap: [14, 30]
    driver: {headway: 1.2}
    opening: {after: [2, 6], lasts: [6, 10]}

criteria: {reaches_goal: true, min_clearance: 0.25, max_imposed_braking: 4}
