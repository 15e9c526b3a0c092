"""A metric of your own: a function of a `Recording` that returns a number, True or False, or None."""

from epsilon.evaluation.recording import Recording

TICK = 0.05  # s


def time_below(recording: Recording, speed: float) -> float:
    return TICK * float((recording.ego["speed"] < speed).sum())
