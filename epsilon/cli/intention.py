"""`epsilon intention train` and `epsilon intention eval`."""

import argparse
import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from rich.console import Console
from rich.progress import track
from rich.table import Table

from epsilon.cli.command import command_parser
from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path
from epsilon.experiments.status import Exit
from epsilon.forecasting.settings import TrainingSettings

if TYPE_CHECKING:
    from epsilon.forecasting.benchmark import Score
    from epsilon.forecasting.training import Epoch

Item = TypeVar("Item")

TRAIN_EXAMPLES = (
    "epsilon intention train av2/train --out weights.npz",
    "epsilon intention train results/library --out tuned.npz --start default --epochs 10",
)
EVAL_EXAMPLES = (
    "epsilon intention eval av2/val --weights weights.npz --picture cases.png",
    "epsilon intention eval av2/sample --folds 5 --json",
)


def main(arguments: list[str]) -> int:
    overview = command_parser(
        "intention", "Train or evaluate the intention network.", TRAIN_EXAMPLES[0], EVAL_EXAMPLES[0]
    )
    overview.add_argument("action", choices=("train", "eval"), type=str.lower, help="each has its own --help")
    if overview.parse_args(arguments[:1]).action == "train":
        _train(_train_parser().parse_args(arguments[1:]))
    else:
        _evaluate(_eval_parser().parse_args(arguments[1:]))
    return Exit.OK


def _train_parser() -> argparse.ArgumentParser:
    description = "Train the intention network. The same command resumes a training that was interrupted."
    parser = command_parser("intention train", description, *TRAIN_EXAMPLES)
    parser.add_argument("--out", type=typed_path, required=True, metavar="FILE", help="where the weights go")
    parser.add_argument("--start", metavar="FILE", help="weights to start from; 'default' for the package's")
    _add_shared_arguments(parser, "training")
    return parser


def _eval_parser() -> argparse.ArgumentParser:
    description = "Predict 3 s from 2 s of history with each estimator, and print the errors in metres."
    parser = command_parser("intention eval", description, *EVAL_EXAMPLES)
    network = parser.add_mutually_exclusive_group()
    network.add_argument("--weights", metavar="FILE", default="default", help="default: the package's")
    network.add_argument(
        "--folds", type=int, metavar="K", help="cross-validate by scenario: train K networks"
    )
    parser.add_argument("--json", action="store_true", help="print a list of rows instead of the table")
    parser.add_argument("--picture", type=_picture, metavar="FILE", help="draw six cases (PNG, SVG or PDF)")
    _add_shared_arguments(parser, "training, with --folds")
    return parser


def _add_shared_arguments(parser: argparse.ArgumentParser, training_title: str) -> None:
    parser.add_argument(
        "data", type=typed_path, metavar="DATA", help="a folder of Argoverse 2, CommonRoad or episodes"
    )
    parser.add_argument("--skip-damaged", action="store_true", help="report damaged scenarios and go on")
    group, defaults = parser.add_argument_group(training_title), TrainingSettings()
    group.add_argument("--epochs", type=int, default=defaults.epochs, help="default: %(default)s")
    group.add_argument("--seed", type=int, default=defaults.seed, help="default: %(default)s")
    group.add_argument(
        "--stride",
        type=int,
        default=defaults.stride,
        help="steps of 0.1 s between windows; default: %(default)s",
    )


def _picture(text: str) -> Path:
    if Path(text).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise argparse.ArgumentTypeError(f"{text} must end in .png, .svg or .pdf")
    return typed_path(text)


def _settings(options: argparse.Namespace) -> TrainingSettings:
    return TrainingSettings(epochs=options.epochs, seed=options.seed, stride=options.stride)


class Terminal:
    """Progress goes to standard error, which keeps standard output for the result."""

    def __init__(self, skip_damaged: bool) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        self.skipped: Callable[[InputError], None] | None = None
        if skip_damaged:
            self.skipped = lambda error: self.say(f"skipped {error}")

    def say(self, text: str) -> None:
        self._console.print(text)

    def track(self, items: Sequence[Item], task: str) -> Iterator[Item]:
        yield from track(
            items, task, console=self._console, transient=True, disable=not self._console.is_terminal
        )

    def epoch(self, epoch: "Epoch") -> None:
        text = f"epoch {epoch.number}: {epoch.samples} samples, loss {epoch.loss:.3f}"
        if epoch.validation_loss is not None:
            text += f"; validation loss {epoch.validation_loss:.3f}, accuracy {epoch.validation_accuracy:.1%}"
        self.say(text)


def _train(options: argparse.Namespace) -> None:
    from epsilon.forecasting.sources import find_sources
    from epsilon.planning.intention.estimator import require_torch, weights_file

    settings, sources = _settings(options), find_sources(options.data)
    require_torch()
    from epsilon.forecasting.jobs import train

    start = None if options.start is None else weights_file(options.start)
    about = train(sources, options.out, settings, start, Terminal(options.skip_damaged)).about
    origins = ", ".join(f"{count} scenarios of {origin}" for origin, count in about["trained_on"].items())
    print(f"Wrote {options.out}, trained on {origins}.")
    if about["terms"]:
        print(f"These weights are {about['terms']}.")


def _evaluate(options: argparse.Namespace) -> None:
    from epsilon.forecasting.benchmark import Tally, cases
    from epsilon.forecasting.sources import clips, find_sources
    from epsilon.planning.intention.estimator import require_torch, weights_file

    settings, sources = _settings(options), find_sources(options.data)
    require_torch()
    from epsilon.forecasting.jobs import cross_validated_estimators, stored_estimators
    from epsilon.forecasting.picture import Gallery

    terminal, tally, gallery = Terminal(options.skip_damaged), Tally(), Gallery()
    if options.folds is None:
        estimators = stored_estimators(sources, weights_file(options.weights), terminal)
    else:
        estimators = cross_validated_estimators(sources, options.folds, settings, terminal)
    for source, clip in clips(terminal.track(sources, "Predicting"), terminal.skipped):
        for case in cases(clip, estimators[source.fingerprint]):
            tally.add(case)
            if options.picture:
                gallery.add(source.scenario, case)
    if not tally.samples:
        raise InputError(f"{options.data}: nothing to score: no moving vehicle is seen for 5 s")
    _print_scores(tally.scores(), options.json)
    if options.picture:
        options.picture.parent.mkdir(parents=True, exist_ok=True)
        gallery.save(options.picture)


def _print_scores(scores: Sequence["Score"], as_json: bool) -> None:
    if as_json:
        print(json.dumps([vars(score) for score in scores], indent=2))
        return
    table = Table("Estimator", box=None)
    for name in ("ADE", "FDE", "minADE", "minFDE"):
        table.add_column(f"{name}, m", justify="right")
    for score in scores:
        table.add_row(
            score.estimator, *(f"{x:.2f}" for x in (score.ade, score.fde, score.min_ade, score.min_fde))
        )
    Console().print(table)
    print(
        f"{scores[0].samples} samples, of which {scores[0].fallbacks} have no candidate and go straight on."
    )
