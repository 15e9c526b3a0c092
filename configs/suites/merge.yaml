format_version: 1
description: The ablation with both baselines and more seeds.
scenarios: broken_down_merge
planners: [idm_mobil, mpdm, decoupled, no_safety, epsilon]
settings:
  traffic.aggressiveness: [1, 2, 3]
seeds: 30
