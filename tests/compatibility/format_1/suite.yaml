format_version: 1
description: The merge over the queue's headway and cooperative range.
scenarios: broken_down_merge
settings:
  traffic.headway: [0.8, 1.0, 1.5, 2.0]
  traffic.cooperative_range: [1.5, 1.75, 2.0, 2.55]
seeds: 10
