"""Every setting of the CARLA backend."""

from dataclasses import dataclass, field
from typing import Annotated

from epsilon.core.errors import InputError
from epsilon.documents import Quantity

Timeout = Annotated[float, Quantity("s", 0.1, 3600.0)]
TimeConstant = Annotated[float, Quantity("s", 0.01, 60.0)]
Ticks = Annotated[int, Quantity("", 4, 2000)]
Pixels = Annotated[int, Quantity("", 16, 4096)]
Dimension = Annotated[float, Quantity("m", 0.5, 10.0)]


@dataclass(frozen=True)
class DrivingSettings:
    """From a command to pedals and steering."""

    acceleration_lag: TimeConstant = 0.1  # with the engine's own, about that of the embedded car
    steering_lag: TimeConstant = 0.1
    observer_time: TimeConstant = 0.12  # in which an error of the pedal map is found
    pedal_slope: Annotated[float, Quantity("m/s2", 1.0, 50.0)] = 8.0  # that a whole pedal is taken to correct
    steering_time: TimeConstant = 2.0  # in which an error of the steering map is found
    max_steering: Annotated[float, Quantity("rad", 0.1, 1.2)] = 0.6  # or the car's own limit, if lower
    stuck_after: TimeConstant = 5.0  # of standing while told to go


@dataclass(frozen=True)
class StartSettings:
    """Before scoring begins."""

    settle_ticks: Ticks = 200  # at most, for the cars to come to rest on their wheels
    run_in_ticks: Ticks = 40  # at their initial speeds, held in place
    speed_tolerance: Annotated[float, Quantity("m/s", 0.01, 70.0)] = 0.5  # of the ego, after that


@dataclass(frozen=True)
class Blueprints:
    """Who plays the other road users."""

    car: str = "vehicle.lincoln.mkz_2020"
    truck: str = "vehicle.carlamotors.european_hgv"
    bus: str = "vehicle.mitsubishi.fusorosa"
    emergency: str = "vehicle.dodge.charger_police_2020"
    motorcycle: str = "vehicle.yamaha.yzf"
    cyclist: str = "vehicle.diamondback.century"
    pedestrian: str = "walker.pedestrian.0001"
    cone: str = "static.prop.constructioncone"
    barrier: str = "static.prop.streetbarrier"


@dataclass(frozen=True)
class Axles:
    """Used only where the server reports no plausible wheel positions."""

    wheelbase: Dimension = 2.85
    track: Dimension = 1.6


@dataclass(frozen=True)
class CameraSettings:
    """The chase camera, which runs only with the HUD."""

    enabled: bool = True
    width: Pixels = 640
    height: Pixels = 360


@dataclass(frozen=True)
class CarlaSettings:
    host: str = "127.0.0.1"  # of the server
    port: Annotated[int, Quantity("", 1, 65535)] = 2000
    timeout: Timeout = 10.0  # for each call
    load_timeout: Timeout = 180.0  # for loading or building a world
    check_version: bool = True  # turn off for builds from source, which report a commit
    blueprint: str = "vehicle.tesla.model3"  # of the ego
    calibration: str = "stored"  # "stored": that of `epsilon calibrate`, if any; "none"; or a file
    reload: bool = True  # a fresh world for each episode, which CARLA needs in order to repeat a run
    no_rendering: bool = False  # faster, but without the camera
    spectator: bool = True  # the server's window follows the ego
    draw: bool = False  # the plan, in the server's window
    camera: CameraSettings = field(default_factory=CameraSettings)
    cast: Blueprints = field(default_factory=Blueprints)
    axles: Axles = field(default_factory=Axles)
    driving: DrivingSettings = field(default_factory=DrivingSettings)
    start: StartSettings = field(default_factory=StartSettings)

    def __post_init__(self) -> None:
        if not self.host or any(sign in self.host for sign in " /") or self.host.count(":") == 1:
            raise InputError(
                f"host {self.host!r} must be a name or an address alone; the port is backend.port"
            )
