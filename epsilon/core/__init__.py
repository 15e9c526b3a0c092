"""Vocabulary and models that every stage shares. SI units, radians, x forward and y to the left."""
