"""python -m carla_bridge.standin --port N"""

import argparse
import contextlib
import importlib.metadata
import os
import sys
import threading
from typing import Any

from carla_bridge.standin.options import Fault, Options
from epsilon.documents.paths import typed_path


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m carla_bridge.standin",
        description="A stand-in for a CARLA server, on loopback. It prints its port once it is ready.",
        epilog="example: python -m carla_bridge.standin --port 0 --maps path/to/towns",
    )
    parser.add_argument("--port", type=int, default=0, help="0, the default, picks a free one")
    parser.add_argument("--maps", type=typed_path, metavar="DIR", help="serve each NAME.xodr in it as a town")
    parser.add_argument("--version", help="the version to claim and speak; by default the client's")
    parser.add_argument("--fault", choices=[fault.value for fault in Fault], help="misbehave in this way")
    parser.add_argument("--after", type=int, default=0, metavar="TICKS", help="ticks before the fault")
    parser.add_argument("--large", action="store_true", help="towns have ground only near a hero")
    for name, what in (("--parked-car", "a baked-in parked car"), ("--stop-sign", "a stop sign")):
        place: dict[str, Any] = {"type": float, "nargs": 2, "metavar": ("X", "Y"), "default": []}
        parser.add_argument(name, action="append", help=f"put {what} there in every town", **place)
    parser.add_argument("--end-with-input", action="store_true", help="end when standard input closes")
    return parser


def _end_with_input() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    os._exit(0)


def main() -> None:
    parser = _parser()
    arguments = parser.parse_args()
    if arguments.maps and not arguments.maps.is_dir():
        parser.error(f"--maps: {arguments.maps} is not a folder")
    try:
        from carla_bridge.standin.server import Server
    except ImportError as error:
        parser.exit(2, f"the stand-in needs the carla package, which did not load: {error}\n")
    options = Options(
        version=arguments.version or importlib.metadata.version("carla"),
        towns={path.stem: path for path in sorted(arguments.maps.glob("*.xodr"))} if arguments.maps else {},
        fault=Fault(arguments.fault) if arguments.fault else None,
        after=arguments.after,
        large=arguments.large,
        parked_cars=arguments.parked_car,
        stop_signs=arguments.stop_sign,
    )
    try:
        server = Server(arguments.port, options)
    except (OSError, OverflowError) as error:
        parser.exit(2, f"cannot listen on port {arguments.port}: {error}\n")
    if arguments.end_with_input:
        threading.Thread(target=_end_with_input, daemon=True).start()
    print(server.port, flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        server.serve()


if __name__ == "__main__":
    main()
