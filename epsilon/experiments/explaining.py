"""Why the planner chose as it did at one moment. The episode is driven again, up to then."""

import contextlib
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from epsilon.core.errors import InputError
from epsilon.core.reasoning import Reasoning
from epsilon.evaluation.interruption import Interruption
from epsilon.evaluation.manifest import episode_folder
from epsilon.evaluation.pulse import Pulse
from epsilon.evaluation.recording import Recording
from epsilon.experiments.configuration.compose import Composer
from epsilon.experiments.configuration.config import stored_overrides
from epsilon.experiments.drive import Drive
from epsilon.experiments.expand import make_jobs
from epsilon.simulation.ground_truth import TICK

SAME_PLACE = 0.05  # m between the stored ego and the one that is driven again


def reasoning_at(episode: Path, time: float, config_dirs: Sequence[str] = ()) -> Reasoning:
    """Refuses an episode that no longer goes as it was stored, since that would explain another drive."""
    recording = Recording.read(episode_folder(episode))
    last = (len(recording) - 2) * TICK
    if not 0.0 <= time <= last + 1e-6:
        raise InputError(f"the episode has cycles from 0 to {last:.2f} s, and none at {time:g} s")
    (job,) = make_jobs(Composer(list(config_dirs)), {}, (), stored_overrides(episode))
    with contextlib.closing(Drive(job, Pulse(), Interruption())) as drive:
        again, tick = drive.start(), round(time / TICK)
        for _ in range(tick):
            again.act(again.ego.plan(again.observe()))
        now, then = again.ego.truth.ego, recording.frame(tick).truth.ego
        if math.hypot(now.x - then.x, now.y - then.y) > SAME_PLACE:
            raise InputError(
                "the episode no longer goes as it was stored; drive it again with --repeat first"
            )
        plan = again.ego.plan(again.observe())
        if plan.explain is None:
            raise InputError(f"the planner {job.config.planner.name} does not explain its plans")
        return plan.explain()


def policy_rows(reasoning: Reasoning) -> list[dict[str, Any]]:
    """The chosen policy is first. A row's `terms` sum to its `cost`."""
    review = reasoning.policies
    terms = review.terms or {name: getattr(review, name) for name in ("efficiency", "safety", "navigation")}
    return [
        {
            "policy": " ".join(actions),
            "chosen": row == review.chosen,
            "feasible": bool(review.feasible[row]),
            "reason": review.reasons[row] if review.reasons else "",
            "cost": sum(float(values[row]) for values in terms.values()),
            "terms": {name: float(values[row]) for name, values in terms.items()},
        }
        for row, actions in enumerate(review.actions)
    ]


def policies(reasoning: Reasoning) -> pd.DataFrame:
    """A row for each policy, and a column for each term of the cost."""
    return pd.DataFrame([row | row["terms"] for row in policy_rows(reasoning)]).drop(columns="terms")


def beliefs(reasoning: Reasoning) -> pd.DataFrame:
    """A row for each intention of each road user that follows a lane."""
    review = reasoning.intentions
    columns = {name: getattr(review, name) for name in ("side", "probability", "yields", "parked")}
    table = pd.DataFrame({"id": review.ids, **columns})
    return table.assign(
        branched=table["id"].isin(reasoning.branched), dangerous=table["id"].isin(reasoning.dangerous)
    )
