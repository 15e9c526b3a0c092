format_version: 1
description: A seeded start, route and traffic on any map. Reaching the end of the road completes it.
duration: 60

road: {kind: loop, lanes: 2, straight: 150, radius: 60, speed_limit: 50 km/h}
site: {landmark: anywhere, ahead: 100}
ego: {speed: 5, preferred_speed: 50 km/h}

surroundings: {density: 10, radius: 120, pace: [0.65, 1.05], top_speed: 55 km/h, trucks: 0}

criteria:
  min_distance: 150
  max_standstill: 30  # a red light lasts up to 17 s where there are two phases
