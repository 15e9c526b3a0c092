# The built-in simulator.
_target_: epsilon.simulation.embedded.EmbeddedBackend
