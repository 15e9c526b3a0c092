"""The CARLA backend."""
