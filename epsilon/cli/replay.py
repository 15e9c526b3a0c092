"""`epsilon replay`: the HUD on stored episodes, in a window or into a file."""

import argparse
import math
import re
from typing import TYPE_CHECKING

from epsilon.cli.command import command_parser
from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path
from epsilon.experiments.status import Exit

if TYPE_CHECKING:
    from epsilon.hud.replay import Replay
    from epsilon.hud.screen import View

LARGEST_SIZE = (3840, 2160)


def main(arguments: list[str]) -> int:
    options = _parser().parse_intermixed_args(arguments)

    from epsilon.evaluation.manifest import episode_folder
    from epsilon.evaluation.recording import Recording
    from epsilon.hud.replay import Player, Replay

    if len(options.episodes) > 2:
        raise InputError(f"replay shows one episode or two, not {len(options.episodes)}")
    view, size = _view(options), _size(options.size)
    _check_files(options)
    replay = Replay([Recording.read(episode_folder(folder)) for folder in options.episodes])
    if not 0.0 <= options.at <= replay.end + 1e-6:
        raise InputError(f"--at {options.at:g} is outside the episode, which runs from 0 to {replay.end:g} s")
    if options.screenshot or options.video:
        _export(replay, view, size, options)
    else:
        Player(replay, view, size, options.at).run()
    return Exit.OK


def _parser() -> argparse.ArgumentParser:
    parser = command_parser(
        "replay",
        "Show a stored episode, or two side by side. In the window, H lists the keys.",
        "epsilon replay results/mine/episodes/cut_in-epsilon-seed0",
        "epsilon replay results/mine --screenshot merge.png --at 6.5",
        "epsilon replay results/epsilon results/decoupled --video both.mp4",
    )
    add = parser.add_argument
    add("episodes", nargs="+", type=typed_path, metavar="EPISODE", help="its folder, or a run of only one")
    add("--video", type=typed_path, metavar="FILE", help="write an .mp4 or a .gif; needs no display")
    add("--screenshot", type=typed_path, metavar="FILE", help="write a .png or a .jpg; needs no display")
    add("--at", type=float, default=0.0, metavar="SECONDS", help="the screenshot's time, or where to start")
    add("--until", type=float, default=math.inf, metavar="SECONDS", help="where the video ends")
    add("--fps", type=int, choices=(1, 2, 4, 5, 10, 20), help="default: 20 for MP4, 10 for GIF")
    add("--size", default="1280x720", metavar="WxH", help="in pixels; default: %(default)s")
    add("--zoom", type=float, default=1.0, metavar="FACTOR", help="above 1 is closer")
    add("--hide", default="", metavar="LAYERS", help="such as corridor,rejected")
    return parser


def _view(options: argparse.Namespace) -> "View":
    from epsilon.hud.layers import LAYERS
    from epsilon.hud.screen import View
    from epsilon.hud.window import GREATEST_ZOOM, LEAST_ZOOM

    if not LEAST_ZOOM <= options.zoom <= GREATEST_ZOOM:
        raise InputError(f"--zoom must be from {LEAST_ZOOM:g} to {GREATEST_ZOOM:g}")
    names = [layer.name for layer in LAYERS]
    hidden = set(options.hide.lower().replace(",", " ").split())
    for name in sorted(hidden.difference(names)):
        raise InputError(f"--hide: there is no layer {name!r}; choose from {', '.join(names)}")
    return View(options.zoom, hidden)


def _size(text: str) -> tuple[int, int]:
    from epsilon.hud.screen import SMALLEST

    found = re.fullmatch(r"\s*(\d{1,5})\s*x\s*(\d{1,5})\s*", text.lower())
    size = (int(found[1]), int(found[2])) if found else (0, 0)
    if not all(low <= side <= high for low, side, high in zip(SMALLEST, size, LARGEST_SIZE, strict=True)):
        raise InputError(
            "--size must be from {}x{} to {}x{}, not {!r}".format(*SMALLEST, *LARGEST_SIZE, text)
        )
    return size


def _check_files(options: argparse.Namespace) -> None:
    from epsilon.hud.export import FRAME_RATES, PICTURE_FORMATS

    for file, endings in ((options.video, FRAME_RATES), (options.screenshot, PICTURE_FORMATS)):
        if file and (file.suffix.lower() not in endings or file.is_dir()):
            raise InputError(f"{file} must be a file that ends in {' or '.join(endings)}")
    if not 0.0 <= options.at < math.inf:
        raise InputError(f"--at must be a time in the episode, in seconds from 0, not {options.at:g}")
    if not options.until > options.at:
        raise InputError("--until must be later than --at")


def _export(replay: "Replay", view: "View", size: tuple[int, int], options: argparse.Namespace) -> None:
    from rich.console import Console
    from rich.progress import track

    from epsilon.hud.export import FRAME_RATES, save_picture, save_video

    if options.screenshot:
        save_picture(replay.picture(options.at, view, size), options.screenshot)
        print(f"Wrote {options.screenshot}")
    if options.video:
        rate = options.fps or FRAME_RATES[options.video.suffix.lower()]
        end = min(options.until, replay.end)
        frames = range(math.ceil((end - options.at) * rate - 1e-6) + 1)
        console = Console(stderr=True)
        shown = track(frames, "Drawing", console=console, transient=True, disable=not console.is_terminal)
        pictures = (replay.picture(min(options.at + frame / rate, end), view, size) for frame in shown)
        save_video(pictures, size, rate, options.video)
        print(f"Wrote {options.video}")
