"""The CARLA backend (`carla_bridge.backend.CarlaBackend`), and a stand-in server (`carla_bridge.standin`)."""
