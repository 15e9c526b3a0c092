"""Running SUMO in this process, for `drivers=sumo` and for `.sumocfg` scenarios.

It needs the extra `sumo`.
"""
