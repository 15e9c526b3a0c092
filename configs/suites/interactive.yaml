format_version: 1
description: Twelve families in which success depends on reading and influencing other drivers.
scenarios:
  - dense_merge
  - zip
  - blocked_beside_queue
  - double_change
  - narrow_street
  - overtake_in_traffic
  - weave
  - busy_roundabout
  - all_way_arrivals
  - turn_through_stream
  - contested_merge
  - merge_into_braking
planners: [idm_mobil, pdm_closed, mpdm, decoupled, no_safety, no_cfb, epsilon]
settings:
  drivers: human
seeds: 10
