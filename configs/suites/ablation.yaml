format_version: 1
description: The paper's ablation, three planners in the merge at three levels of aggressiveness.
scenarios: broken_down_merge
planners: [decoupled, no_safety, epsilon]
settings:
  traffic.aggressiveness: [1, 2, 3]
seeds: 5
