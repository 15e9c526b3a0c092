"""The metrics. Each is a function of a `Recording` alone, and none knows the planner."""

from epsilon.evaluation.metrics.scoring import METRICS_VERSION, score

__all__ = ["METRICS_VERSION", "score"]
