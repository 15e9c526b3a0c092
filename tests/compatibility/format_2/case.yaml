# At 3.5 s, constant_speed collided with the car at 11.4 m/s.
# Shrunk from cut_in. To see it: epsilon run scenario=cut_in-collision_car.yaml planner=constant_speed
format_version: 1
based_on: /study/openscenario/cut_in.xosc
settings:
  parameters.target_speed_kph: 20
  parameters.gap_m: 24.0
duration: 6
seed: 850624
