format_version: 1
description: The paper's test drive, 12.5 km of four-lane expressway at 80 km/h, with ramps.
duration: 14 min

road:
  kind: highway
  lanes: 4
  speed_limit: 80 km/h
  segments:
    - {length: 1500}
    - {length: 900, radius: 1200}
    - {length: 1200}
    - {length: 700, radius: -600}
    - {length: 1600}
    - {length: 1000, radius: 900}
    - {length: 1100}
    - {length: 1200, radius: -1500}
    - {length: 1400}
    - {length: 600, radius: 500}
    - {length: 1900}
  on_ramps: [{at: 900}, {at: 2900}, {at: 4700}, {at: 6900}, {at: 8800}, {at: 11000}]
  exits: [{at: 2200}, {at: 4000}, {at: 6100}, {at: 8100}, {at: 10200}, {at: 12100}]

site: {ahead: 12550, lanes: [-1, 1, 2]}
ego: {speed: 70 km/h, preferred_speed: 80 km/h, goal: 12.5 km}

surroundings: {density: 13, radius: 220, pace: [0.72, 1.08], trucks: 0.12}

criteria:
  reaches_goal: true
