"""Figures at the width of a paper's column, which also suits a phone. matplotlib is slow to import."""
