"""Driving in recorded traffic, whichever data set it comes from."""
