format_version: 1
description: Two minutes in traffic on a seeded route, for a town that is given as map=FILE.
duration: 2 min

road: {kind: loop, lanes: 2, straight: 150, radius: 60, speed_limit: 50 km/h}
site: {landmark: anywhere, ahead: 100}
ego: {speed: 5, preferred_speed: 50 km/h}

surroundings: {density: 10, radius: 120, pace: [0.65, 1.05], top_speed: 55 km/h, trucks: 0}

criteria:
  min_distance: 150
  max_standstill: 60  # a red light lasts up to 42 s where there are four phases
