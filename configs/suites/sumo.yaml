format_version: 1
description: Six small networks in SUMO's own traffic, at light and at heavy demand. It needs the extra `sumo`.
scenarios:
  - sumo/ramp.sumocfg
  - sumo/lane_drop.sumocfg
  - sumo/weave.sumocfg
  - sumo/roundabout.sumocfg
  - sumo/priority.sumocfg
  - sumo/lights.sumocfg
planners: [sumo, idm_mobil, epsilon]
settings:
  sumo.demand: [1, 2]
  sumo.distance: 400
seeds: 5
