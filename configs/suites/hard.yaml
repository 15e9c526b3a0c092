format_version: 1
description: The hard scenarios, which tell good planners from bad ones, with ideal and with noisy perception.
scenarios:
  - construction_zone
  - accident
  - nudge
  - blocked_lane
  - two_way_parked
  - two_way_overtake
  - two_way_works
  - cyclists_ahead
  - two_way_cyclist
  - opening_door
  - roadside_walker
  - oncoming_wide
  - wrong_way
  - lane_change_light
  - lane_change_medium
  - lane_change_dense
  - crawling_queue
  - short_ramp
  - crowded_exit
  - parking_exit
  - contested_gap
  - ambiguous_neighbour
  - highway_cut_in
  - slow_cut_in
  - parking_cut_in
  - queue_cut_in
  - cut_out
  - sudden_stop
  - standing_traffic
  - jaywalkers
  - hidden_pedestrian
  - turn_into_pedestrian
  - blocked_junction
  - askew_start
  - left_turn_stream
  - right_turn_stream
  - fast_road_crossing
  - crossing_cyclists
  - stranded_in_junction
  - roundabout
  - u_turn
  - all_way_stop
  - yellow_light
  - red_light_runner
  - priority_taker
  - emergency_vehicle
planners: [constant_speed, idm_mobil, pdm_closed, mpdm, decoupled, no_safety, no_cfb, epsilon]
settings:
  perception: [ideal, noisy]
seeds: 5
