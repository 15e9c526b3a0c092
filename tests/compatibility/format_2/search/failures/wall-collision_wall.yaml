# At 1.4 s, constant_speed collided with 'wall' at 12.0 m/s.
# Shrunk from wall. To see it: epsilon run scenario=wall-collision_wall.yaml planner=constant_speed
format_version: 1
duration: 2
road: {kind: highway, lanes: 1, length: 400}
ego: {speed: 12}
actors:
  - {name: wall, s: 22}
seed: 850624
