format_version: 1
description: Every scenario of the library, the paper's road cases among them.
scenarios:
  - broken_down_merge
  - both_lanes_blocked
  - requested_change
  - competing_follower
  - dense_traffic
  - cut_in
  - hard_brake
  - on_ramp
  - highway_exit
  - road_works
  - red_light
  - crossing_pedestrian
  - unprotected_turn
  - free_drive
seeds: 3
