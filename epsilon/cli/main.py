"""The entry point. A sub-command is a module with `main(arguments) -> int`, imported only when it is used."""

import difflib
import errno
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from epsilon.core.errors import BackendError, InputError
from epsilon.experiments.status import Exit

COMMANDS = {
    "run": "Drive one episode, or a sweep with -m",
    "suite": "Run a suite of episodes in parallel and print its table",
    "search": "Hunt for a planner's failures, and shrink each to a small scenario",
    "list": "Show the scenarios, planners and suites",
    "reference": "Look up a key of a scenario, a setting or a column of the results",
    "report": "Make tables and report.html from stored episodes",
    "compare": "Set two folders of results against each other, before and after a change",
    "explain": "Show every policy that the planner weighed at one moment of an episode",
    "replay": "Watch a stored episode, or export a video or a screenshot",
    "figure": "Draw a stored scene at several moments, as PDF or SVG",
    "bench": "Time the planning cycle",
    "intention": "Train or evaluate the intention network",
    "doctor": "Check the installation and a CARLA server",
    "calibrate": "Measure how a CARLA vehicle responds to its pedals",
}

# Failures that come from how a path was typed. Windows gives EINVAL for characters such as ? and *.
_WRONG_PATH = (errno.EEXIST, errno.EINVAL, errno.EISDIR, errno.ELOOP, errno.ENAMETOOLONG, errno.ENOTDIR)

_HELP = """\
usage: epsilon COMMAND [ARGUMENTS]

Closed-loop evaluation of the EPSILON driving planner.

commands:
{commands}

examples:
  epsilon suite ablation
  epsilon run scenario=broken_down_merge traffic.aggressiveness=3 hud=true
  epsilon run --help

exit status: 0 every episode ran; 1 with strict=true, some failed their criteria;
             2 bad input; 3 some could not run"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Expected failures become one line on standard error and an exit status."""
    _prepare_process()
    try:
        return int(_dispatch(list(sys.argv[1:] if arguments is None else arguments)))
    except InputError as error:
        return _fail(str(error), Exit.BAD_INPUT)
    except BackendError as error:
        return _fail(str(error), Exit.COULD_NOT_RUN)
    except BrokenPipeError:  # the reader has left, as `head` does; the flush at exit must not fail again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.COULD_NOT_RUN
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        cause = "is a file, not a folder" if isinstance(error, FileExistsError) else error.strerror or error
        wrong_path = error.filename and error.errno in _WRONG_PATH
        return _fail(f"{place}{cause}", Exit.BAD_INPUT if wrong_path else Exit.COULD_NOT_RUN)
    except MemoryError:
        return _fail("out of memory", Exit.COULD_NOT_RUN)
    except KeyboardInterrupt:
        return _fail("interrupted", Exit.INTERRUPTED)


def _dispatch(arguments: list[str]) -> int:
    name = arguments[0].lower() if arguments else "--help"
    if name in ("-h", "--help", "help"):
        print(_HELP.format(commands="\n".join(f"  {key:<11}{text}" for key, text in COMMANDS.items())))
        return Exit.OK
    if name == "--version":
        from importlib.metadata import version

        print(f"epsilon-carla {version('epsilon-carla')}")
        return Exit.OK
    if name not in COMMANDS:
        nearest = difflib.get_close_matches(name, COMMANDS, 1)
        hint = f"did you mean '{nearest[0]}'?" if nearest else "see `epsilon --help`"
        raise InputError(f"unknown command '{arguments[0]}'; {hint}")
    status: int = importlib.import_module(f"epsilon.cli.{name}").main(arguments[1:])
    return status


def _prepare_process() -> None:
    # The matrices are tiny, so BLAS threads only compete with the other workers. numpy reads this on import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Full collections find nothing while the libraries load, and only slow the start.
    gc.set_threshold(*gc.get_threshold()[:2], 200)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page lacks some characters of the tables
            stream.reconfigure(errors="replace")


def _fail(message: str, status: Exit) -> int:
    line = "".join(char if char.isprintable() else " " for char in message)  # names may hold control codes
    print(f"epsilon: {line}", file=sys.stderr)
    return status
