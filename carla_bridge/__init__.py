"""The CARLA backend (`backend`), a driver for other people's worlds (`agent`), and a server (`standin`)."""
