"""A picture of chosen benchmark cases: map, history, candidates with probabilities, predictions and truth."""

import heapq
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epsilon.core.arrays import Floats
from epsilon.forecasting.benchmark import ESTIMATORS, Case, errors

COLUMNS = 3
BEST_CASES = 5  # panels, and one more for the worst case
ROAD, CANDIDATE, PREDICTION, HISTORY, TRUTH = "#e6e6e6", "#0072b2", "#d55e00", "#000000", "#009e73"


class Gallery:
    """Keeps the network's largest gains on both baselines, one a scenario, and its worst choice."""

    def __init__(self) -> None:
        self._best: dict[str, tuple[float, Case]] = {}
        self._worst: tuple[float, Case] | None = None

    def add(self, scenario: str, case: Case) -> None:
        if len(case.beliefs["network"]) < 2:
            return
        constant, uniform, _, network, oracle = (errors(case, name)[1] for name in ESTIMATORS)
        gain = min(constant, uniform) - network
        if self._worst is None or network - oracle > self._worst[0]:
            self._worst = (network - oracle, case)
        if scenario not in self._best or gain > self._best[scenario][0]:
            self._best[scenario] = (gain, case)
            self._best = dict(heapq.nlargest(BEST_CASES, self._best.items(), key=lambda item: item[1][0]))

    def save(self, file: Path) -> None:
        panels = [("Large gain", case) for _, case in self._best.values()]
        panels += [] if self._worst is None else [("Worst choice", self._worst[1])]
        figure = Figure(figsize=(12.0, 8.8), layout="constrained")
        for place, (title, case) in enumerate(panels):
            _draw(figure.add_subplot(2, COLUMNS, place + 1), title, case)
        keys = [
            Line2D([], [], color=HISTORY, linewidth=3, label="observed, 2 s"),
            Line2D(
                [], [], color=CANDIDATE, linestyle="--", label="candidate, with the network's probability"
            ),
            Line2D([], [], color=PREDICTION, marker="o", label="predictions, 3 s (filled: likeliest)"),
            Line2D([], [], color=TRUTH, marker="*", markersize=12, label="truth"),
        ]
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
        figure.savefig(file, dpi=90)


def _draw(axes: Axes, title: str, case: Case) -> None:
    """Turned so that the car is at the origin and heads up the page."""
    window, car, belief = case.window, case.car, case.beliefs["network"]
    cars = window.tracklets
    assert cars.history is not None
    cos, sin = np.cos(cars.heading[car]), np.sin(cars.heading[car])

    def local(points: Floats) -> Floats:
        return np.asarray(((points - (cars.x[car], cars.y[car])) @ np.array([[sin, cos], [-cos, sin]])).T)

    for lane in case.clip.lanes:
        tangent = np.gradient(lane.centre, axis=0)
        across = (
            0.5 * (lane.width / np.hypot(*tangent.T).clip(1e-9))[:, None] * tangent[:, ::-1] * (-1.0, 1.0)
        )
        outline = np.concatenate((lane.centre + across, (lane.centre - across)[::-1]))
        axes.fill(*local(outline), facecolor=ROAD, edgecolor="white", linewidth=0.6)
    axes.plot(*local(np.column_stack((cars.x, cars.y))), "s", color="grey", markersize=4)
    modes = case.forecast.modes(belief, int(belief.argmax()))
    reach = 12.0 + max(float(np.abs(local(ends)).max()) for ends in (modes[:, -1], window.future[car]))
    for k, probability in enumerate(belief):
        row = window.rows(car).start + k
        ahead = np.linspace(0.0, reach * (1.0 - 0.09 * k), 60)  # staggered, to keep the labels apart
        line = local(window.candidates.path(row).to_world(window.candidates.rows[row].s + ahead))
        line = line[:, np.logical_and.accumulate((np.abs(line[0]) < 0.7 * reach) & (line[1] > -0.4 * reach))]
        axes.plot(*line, "--", color=CANDIDATE, linewidth=0.8 + 1.2 * probability)
        box = {"facecolor": "white", "edgecolor": CANDIDATE, "boxstyle": "round,pad=0.15"}
        axes.annotate(f"{probability:.2f}", tuple(line[:, -1]), color=CANDIDATE, ha="center", bbox=box)
    for rank, mode in reversed(list(enumerate(modes))):
        fill = "white" if rank else PREDICTION
        axes.plot(*local(mode), "-o", color=PREDICTION, markerfacecolor=fill, markevery=[-1], linewidth=1.2)
    axes.plot(*local(window.future[car]), "-*", color=TRUTH, markersize=12, markevery=[-1], linewidth=1.5)
    axes.plot(*local(cars.history[car]), color=HISTORY, linewidth=3)
    _, fde, _, min_fde = errors(case, "network")
    axes.set_title(f"{title}: FDE {fde:.1f} m, minFDE {min_fde:.1f} m", fontsize=10)
    axes.set(xlim=(-0.8 * reach, 0.8 * reach), ylim=(-0.5 * reach, 1.1 * reach), aspect="equal")
    axes.tick_params(labelsize=8)
