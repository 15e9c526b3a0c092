"""`epsilon calibrate`: measure a CARLA vehicle's response, and store it for later runs."""

import contextlib
from typing import TYPE_CHECKING

from epsilon.cli.command import command_parser
from epsilon.core.errors import InputError
from epsilon.documents.paths import typed_path
from epsilon.experiments.status import Exit

if TYPE_CHECKING:
    from carla_bridge.driving.pedals import PedalMap

DESCRIPTION = """
Measure how a blueprint answers its pedals and its steering on your CARLA server. Later runs with that
blueprint on that version of the server use the result. This replaces the server's world.
"""


def main(arguments: list[str]) -> int:
    parser = command_parser(
        "calibrate",
        DESCRIPTION,
        "epsilon calibrate backend.blueprint=vehicle.lincoln.mkz_2020",
        "epsilon calibrate backend.host=gpu-box --out model3.yaml",
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("--out", type=typed_path, metavar="FILE", help="for backend.calibration=FILE")
    given = parser.parse_intermixed_args(arguments)

    from carla_bridge.settings import CarlaSettings
    from carla_bridge.versions import require_client
    from epsilon.evaluation.interruption import Interruption
    from epsilon.experiments.configuration.compose import compose_episode

    chosen = any(word.lower().startswith("backend=") for word in given.overrides)
    settings = compose_episode(
        given.overrides if chosen else ["backend=carla", *given.overrides]
    ).backend.settings
    if not isinstance(settings, CarlaSettings):
        raise InputError("only backend=carla has anything to calibrate")
    out = given.out
    if out and out.is_dir():
        raise InputError(f"--out: {out} is a folder; name a file")
    require_client()
    from carla_bridge.connection import connected
    from carla_bridge.driving.calibration import TYPICAL, stored_path
    from carla_bridge.proving_ground import ProvingGround

    with (
        Interruption() as interruption,
        connected(settings) as connection,
        contextlib.closing(ProvingGround(connection, settings)) as ground,
    ):

        def announce(speed: float) -> None:
            with interruption.allowed():
                print(f"  at {speed:g} m/s", flush=True)

        print(f"Measuring {settings.blueprint} on {connection.server}", flush=True)
        ground.spawn()
        calibration = ground.calibrate(announce)
        path = out or stored_path(settings.blueprint, connection.server)
        calibration.write(path)
        before, after = ground.tracking_error(TYPICAL), ground.tracking_error(calibration)
    _print_table(calibration.pedal_map)
    print(f"\nSteering gain: {calibration.steering_gain:.2f}")
    print(f"Error on a test profile: {before:.2f} m/s² RMS without it, {after:.2f} with it")
    print(f"Stored in {path}")
    return Exit.OK


def _print_table(pedal_map: "PedalMap") -> None:
    print("\nAcceleration in m/s², by speed and pedal (brake below 0)")
    print("   m/s" + "".join(f"{pedal:7.2f}" for pedal in pedal_map.pedals))
    for speed, row in zip(pedal_map.speeds, pedal_map.accelerations, strict=True):
        print(f"{speed:6.1f}" + "".join(f"{value:7.1f}" for value in row))
