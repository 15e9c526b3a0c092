format_version: 1
description: Another situation for every seed, among human drivers.
scenarios: generated
planners: [idm_mobil, epsilon]
settings:
  drivers: human
seeds: 500
