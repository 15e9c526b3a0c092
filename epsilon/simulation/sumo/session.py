"""Starting and stopping libsumo, which runs one simulation at a time in a process."""

import contextlib
import functools
import io
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from epsilon.core.errors import InputError
from epsilon.core.extras import how_to_install

STEP = 0.1  # s
COUPLED = {
    "step-length": STEP,
    "collision.action": "none",  # our judge finds collisions
    "time-to-teleport": -1,
}
QUIET = {"no-step-log": "true", "no-warnings": "true", "xml-validation": "never", "device.ssm.file": "NUL"}
LANE_CHANGE = 3.0  # s


@functools.cache
def library() -> Any:
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it dislikes any pyarrow but its own
            import libsumo
    except ImportError:
        raise InputError(f"SUMO is an extra, which is not installed: {how_to_install('sumo')}") from None
    return libsumo


def start(options: Mapping[str, object]) -> Any:
    """Ends the simulation before it. Returns libsumo."""
    sumo = library()
    stop()
    with explaining():
        sumo.start(
            [
                "sumo",
                *(
                    word
                    for key, value in (QUIET | dict(options)).items()
                    for word in (f"--{key}", str(value))
                ),
            ]
        )
    return sumo


def stop() -> None:
    if library().isLoaded():
        library().close()


@contextlib.contextmanager
def explaining() -> Iterator[None]:
    """SUMO prints the cause of a failure, and raises an error that has none."""
    sumo = library()
    sys.stderr.flush()
    with tempfile.TemporaryFile() as printed:
        usual = os.dup(2)
        os.dup2(printed.fileno(), 2)
        try:
            yield
        except (sumo.TraCIException, sumo.FatalTraCIError) as error:
            printed.seek(0)
            cause = printed.read().decode(errors="replace").removeprefix("Error:") or str(error)
            raise InputError(f"SUMO says: {' '.join(cause.split())[:300]}") from None
        finally:
            os.dup2(usual, 2)
            os.close(usual)
