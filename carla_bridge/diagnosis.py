"""The checks of `epsilon doctor backend=carla`. Each failure says what to do about it."""

import contextlib
import math
import time
from collections.abc import Generator, Iterator

from carla_bridge.backend import CarlaBackend
from carla_bridge.connection import Connection, connected
from carla_bridge.driving.calibration import TYPICAL, find_calibration
from carla_bridge.finding import Finding
from carla_bridge.proving_ground import ProvingGround
from carla_bridge.settings import CarlaSettings
from epsilon.core.errors import BackendError, InputError
from epsilon.core.vehicle import Command
from epsilon.simulation.ground_truth import TICK
from epsilon.simulation.scenario import Scenario
from epsilon.simulation.settings import TrafficSettings

TEST_SPEED = 5.0  # m/s
LEAST_THROTTLE = 1.0  # m/s² at full throttle
LEAST_BRAKE = 5.0  # m/s² at full brake
TURN_SHARES = (0.5, 1.6)  # curvature driven over that asked for, which feedback can mend
MOST_TRACKING_ERROR = 0.6  # m/s², RMS
TRIAL_TICKS = 20
MOST_DRIFT = 0.01  # m between two runs of the same commands


def diagnose(
    settings: CarlaSettings, scenario: Scenario, map: str | None, traffic: TrafficSettings, seed: int
) -> Generator[Finding, None, None]:
    """Replaces the server's world. A failure that the later checks depend on is the last finding."""
    subject = "server"
    try:
        with connected(settings) as connection:
            yield from _server(connection)
            subject = "vehicle"
            with contextlib.closing(ProvingGround(connection, settings)) as ground:
                yield _vehicle(ground, settings)
                yield _steering(ground)
                yield _pedals(ground)
                yield _tracking(ground, connection, settings)
        subject = "scenario"
        yield from _scenario(settings, scenario, map, traffic, seed)
    except (BackendError, InputError) as error:
        yield Finding("fail", subject, str(error))


def _server(connection: Connection) -> Iterator[Finding]:
    yield Finding(
        "ok", "server", f"{connection.server} at {connection.address}, client {connection.client_version}"
    )
    yield Finding("ok", "towns", ", ".join(connection.towns.values()) or "none")
    if connection.world.get_settings().synchronous_mode:
        yield Finding("note", "clock", "the server is waiting for ticks: stop any other client that uses it")


def _vehicle(ground: ProvingGround, settings: CarlaSettings) -> Finding:
    chassis = ground.spawn()
    outline, steering = chassis.outline, chassis.steering
    size = f"{settings.blueprint}, {outline.length:.2f} x {outline.width:.2f} m"
    if not chassis.wheels_measured:
        remedy = "set backend.axles.wheelbase and backend.axles.track for it"
        return Finding("note", "vehicle", f"{size}; the server gives no plausible wheel positions: {remedy}")
    lock = math.degrees(steering.lock)
    return Finding("ok", "vehicle", f"{size}, wheelbase {steering.wheelbase:.2f} m, lock {lock:.0f} degrees")


def _steering(ground: ProvingGround) -> Finding:
    left, right = ground.turn_share(1), ground.turn_share(-1)
    text = f"turns {left:.0%} of what is asked to the left, {right:.0%} to the right"
    if max(left, right) < 0.0:
        return Finding("fail", "steering", "the car turns the wrong way: use an unmodified CARLA release")
    if not all(TURN_SHARES[0] < share < TURN_SHARES[1] for share in (left, right)):
        return Finding(
            "fail", "steering", f"{text}: check backend.axles, or choose another backend.blueprint"
        )
    return Finding("ok", "steering", text)


def _pedals(ground: ProvingGround) -> Finding:
    throttle, coasting, brake = (ground.acceleration(TEST_SPEED, pedal) for pedal in (1.0, 0.0, -1.0))
    text = (
        f"at {TEST_SPEED:g} m/s: throttle {throttle:+.1f}, coasting {coasting:+.1f}, brake {brake:+.1f} m/s²"
    )
    if throttle < LEAST_THROTTLE or brake > -LEAST_BRAKE:
        weak = "throttle" if throttle < LEAST_THROTTLE else "brake"
        remedy = "choose another backend.blueprint, and stop any other client that controls vehicles"
        return Finding("fail", "pedals", f"{text}; the {weak} is too weak: {remedy}")
    return Finding("ok", "pedals", text)


def _tracking(ground: ProvingGround, connection: Connection, settings: CarlaSettings) -> Finding:
    calibration = find_calibration(settings.calibration, settings.blueprint, connection.server)
    error = ground.tracking_error(calibration)
    used = "without a calibration" if calibration is TYPICAL else f"with calibration {calibration.label}"
    text = f"follows a test profile to {error:.2f} m/s² RMS, {used}"
    if error > MOST_TRACKING_ERROR:
        remedy = "run `epsilon calibrate`; if it oscillates, raise backend.driving.observer_time"
        return Finding("fail", "response", f"{text}: {remedy}")
    return Finding("ok", "response", text)


def _scenario(
    settings: CarlaSettings, scenario: Scenario, map: str | None, traffic: TrafficSettings, seed: int
) -> Iterator[Finding]:
    """The first second, twice."""
    ends = []
    for _ in range(2):
        with contextlib.closing(CarlaBackend(settings)) as backend:
            truth = backend.start(scenario, map, traffic, seed)
            started = time.perf_counter()
            for _ in range(TRIAL_TICKS):
                truth = backend.step(Command(0.5, 0.0))
            pace = TRIAL_TICKS * TICK / (time.perf_counter() - started)
            ends.append((truth.ego.x, truth.ego.y))
    road = backend.road
    yield Finding("ok", "map", f"{road.name}: {len(road.lanes)} lanes, {len(road.signals)} lights")
    text = f"{scenario.name} spawns {len(truth.actors)} road users, and runs at {pace:.1f} times real time"
    yield Finding("ok", "scenario", text)
    if (drift := math.dist(*ends)) > MOST_DRIFT:
        text = f"two runs of one seed are {drift:.2f} m apart after a second"
        yield Finding("note", "repeats", f"{text}: keep backend.reload on, and compare over many seeds")
    else:
        yield Finding("ok", "repeats", f"two runs of one seed agree to {1e3 * drift:.0f} mm after a second")
