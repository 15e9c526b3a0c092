"""Putting a scenario on a map: where it has room, and who stands where."""
