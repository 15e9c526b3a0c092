"""Start a stand-in from Python. It needs a process of its own: the client keeps the GIL while it waits."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass

HOST = "127.0.0.1"
HOME_MAP = "EpsilonStandIn"  # only a stand-in offers this map, which is how the bridge knows one


@dataclass(frozen=True)
class StandIn:
    port: int
    process: "subprocess.Popen[str]"
    host: str = HOST


@contextlib.contextmanager
def launch(*options: str) -> Iterator[StandIn]:
    """A stand-in on a free loopback port, with the options of `python -m carla_bridge.standin`."""
    command = [sys.executable, "-m", "carla_bridge.standin", "--port", "0", "--end-with-input", *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            port = process.stdout.readline() if process.stdout else ""
            if not port:
                raise RuntimeError(f"the stand-in ended with status {process.wait()} before it was ready")
            yield StandIn(int(port), process)
        finally:
            process.kill()
