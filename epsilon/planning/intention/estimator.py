"""What an intention estimator does, and the two that there are."""

import importlib.util
from pathlib import Path
from typing import Protocol

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.core.extras import how_to_install
from epsilon.core.tracklets import Tracklets
from epsilon.documents.paths import typed_path
from epsilon.planning.intention.candidates import Candidates
from epsilon.planning.intention.rules import RuleEstimator, RuleSettings
from epsilon.planning.intention.weights import read_weights

DEFAULT_WEIGHTS = Path(__file__).with_name("default_weights.npz")


class IntentionEstimator(Protocol):
    def estimate(self, tracklets: Tracklets, candidates: Candidates) -> Floats:
        """A probability for each of `candidates.rows`. Those of one car sum to 1."""


def make_estimator(
    name: str, weights: str | None = None, rules: RuleSettings | None = None
) -> IntentionEstimator:
    """`weights` is a file for the network; None means the weights that come with the package."""
    if name == "rules":
        if weights is not None:
            raise InputError("intention weights were given, but only the estimator 'network' uses them")
        return RuleEstimator(rules)
    if name == "network":
        require_torch()
        from epsilon.planning.intention.network import IntentionNetwork

        file = weights_file(weights)
        return IntentionNetwork.of(read_weights(file), file).estimator()
    raise InputError(f"unknown intention estimator {name!r}: choose 'rules' or 'network'")


def weights_file(name: str | None) -> Path:
    return DEFAULT_WEIGHTS if name in (None, "default") else typed_path(str(name))


def require_torch() -> None:
    if importlib.util.find_spec("torch") is None:
        raise InputError(f"the intention network needs torch: {how_to_install('learn')}")
