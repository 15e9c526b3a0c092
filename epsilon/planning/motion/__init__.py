"""The motion layer: a corridor around the decision, and a smooth trajectory inside it."""
