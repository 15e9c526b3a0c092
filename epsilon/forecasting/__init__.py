"""Recorded traffic, training of the intention network, and the paper's prediction benchmark."""
