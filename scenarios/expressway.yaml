format_version: 1
description: The paper's test drive, 12.5 km of busy four-lane expressway at 80 km/h, with ramps.
duration: 20 min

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
  # As on the paper's road, an entrance or an exit every 500 m.
  on_ramps: [
    {at: 400}, {at: 1400}, {at: 2400}, {at: 3400}, {at: 4400}, {at: 5400},
    {at: 6400}, {at: 7400}, {at: 8400}, {at: 9400}, {at: 10400}, {at: 11400},
  ]
  exits: [
    {at: 900}, {at: 1900}, {at: 2900}, {at: 3900}, {at: 4900}, {at: 5900},
    {at: 6900}, {at: 7900}, {at: 8900}, {at: 9900}, {at: 10900}, {at: 11900},
  ]

site: {ahead: 12550, lanes: [-1, 1, 2]}
ego: {speed: 60 km/h, preferred_speed: 80 km/h, goal: 12.5 km}

surroundings: {density: 24, radius: 200, pace: [0.55, 0.9], trucks: 0.12}

criteria:
  reaches_goal: true
