format_version: 1
description: Five scenarios to learn, with the seeds of the exam. No training uses these seeds.
scenarios: [broken_down_merge, crossing_pedestrian, cut_in, hard_brake, red_light]
planners: [constant_speed, idm_mobil, epsilon]
first_seed: 5000
seeds: 20
