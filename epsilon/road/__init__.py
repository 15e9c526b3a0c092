"""Lane graphs, Frenet frames and routes; built-in roads and OpenDRIVE."""
