"""Guided branching: the DCP-tree over actions (section V-B) and CFB over intentions (section V-C)."""
