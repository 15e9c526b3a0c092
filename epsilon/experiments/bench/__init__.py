"""The speed benchmark: its scenes, its stopwatch and its figure."""
