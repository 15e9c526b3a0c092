"""`epsilon figure`: a stored scene as a vector figure for a paper."""

import argparse

from epsilon.cli.command import command_parser
from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path
from epsilon.experiments.status import Exit

ENDINGS = ("pdf", "svg")
MOST = 12  # of the moments, and of the episodes


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "figure",
        """
        Draw an episode from above, with the road users at several moments, the later ones darker. Several
        episodes get a panel each. By default the moments lie around the first one's failure or closest call.
        """,
        "epsilon figure results/mine --out scene.pdf",
        "epsilon figure results/epsilon results/decoupled --at 2,4,6,8 --width 7 --out merge.svg",
    )
    add = parser.add_argument
    add("episodes", nargs="+", type=typed_path, metavar="EPISODE", help="its folder, or a run of only one")
    add("--out", type=typed_path, metavar="FILE", required=True, help="a .pdf or an .svg")
    add("--at", type=_times, metavar="SECONDS,...", help="the moments")
    add("--width", type=float, default=3.5, metavar="INCHES", help="default: %(default)s, a column")
    options = parser.parse_intermixed_args(arguments)
    if (ending := options.out.suffix.lower()[1:]) not in ENDINGS or options.out.is_dir():
        raise InputError(f"{options.out} must be a file that ends in .pdf or .svg")
    if not 1.0 <= options.width <= 50.0:
        raise InputError("--width must be from 1 to 50 inches")
    if max(len(options.episodes), len(options.at or ())) > MOST:
        raise InputError(f"a figure shows at most {MOST} episodes and {MOST} moments")

    from epsilon.documents import replacing
    from epsilon.evaluation.manifest import episode_folder
    from epsilon.evaluation.recording import Recording
    from epsilon.evaluation.results import read_summary
    from epsilon.reporting.figures.scene import scene_figure, times_around
    from epsilon.reporting.player.clip import moment_of

    recordings = [Recording.read(episode_folder(folder)) for folder in options.episodes]
    if empty := [each.folder for each in recordings if not len(each)]:
        raise InputError(f"{empty[0]} could not start, so there is nothing to draw")
    first = recordings[0]
    times = options.at or times_around(first, moment_of(read_summary(first.folder), first))
    content = scene_figure(recordings, times, options.width, ending)
    with replacing(options.out) as stream:
        stream.write(content)
    print(f"Wrote {options.out}, at {', '.join(f'{time:g}' for time in times)} s")
    return Exit.OK


def _times(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of seconds, such as 2,4,6.5") from None
