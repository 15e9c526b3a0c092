"""Unused: `assemble` evaluates all geometry itself."""

sample_arcs = None
