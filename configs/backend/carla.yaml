# A CARLA 0.9.16 or 0.9.15 server, or the stand-in. The settings are in docs/carla.md.
_target_: carla_bridge.backend.CarlaBackend
