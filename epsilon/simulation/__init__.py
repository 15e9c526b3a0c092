"""Scenarios, traffic and the backends that play them."""
