"""The stand-in's blueprints. They carry CARLA's names, but their figures are plausible, not measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

Vector = tuple[float, float, float]
Curve = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Chassis:
    front_axle: float  # m ahead of the origin
    rear_axle: float  # m ahead of the origin, so negative
    track: float  # m
    mass_centre: float  # m ahead of the origin
    mass: float  # kg
    wheel_radius: float  # m
    torque: Curve  # (rpm, Nm)
    max_rpm: float
    engine_damping: float  # Nm per rad/s, with the throttle shut
    throttle_exponent: float  # torque grows as throttle to this power
    gears: tuple[float, ...]
    final_ratio: float
    shift_time: float  # s without drive
    brake_torque: float  # Nm a wheel
    max_steer: float  # degrees, of the inner wheel
    steering_curve: Curve  # (km/h, share of max_steer)
    understeer: float  # rad of steering lost per m/s² of lateral acceleration
    shift_down: float = 0.23  # shares of max_rpm
    shift_up: float = 0.46

    @property
    def wheelbase(self) -> float:
        return self.front_axle - self.rear_axle


@dataclass(frozen=True)
class Blueprint:
    id: str
    extent: Vector = (0.0, 0.0, 0.0)  # m, half the size
    centre: Vector = (0.0, 0.0, 0.0)  # m, of the box from the origin
    chassis: Chassis | None = None
    attributes: Mapping[str, str | int | float | bool] = field(default_factory=dict)


_ELECTRIC = Chassis(
    front_axle=1.62,
    rear_axle=-1.385,
    track=1.67,
    mass_centre=0.45,
    mass=1847.0,
    wheel_radius=0.37,
    torque=((0.0, 420.0), (5000.0, 420.0), (15000.0, 150.0)),
    max_rpm=15000.0,
    engine_damping=0.35,
    throttle_exponent=1.8,
    gears=(1.0,),
    final_ratio=9.0,
    shift_time=0.0,
    brake_torque=1400.0,
    max_steer=70.0,
    steering_curve=((0.0, 1.0), (20.0, 0.9), (60.0, 0.8), (120.0, 0.7)),
    understeer=0.0012,
)
_PETROL = Chassis(
    front_axle=1.47,
    rear_axle=-1.39,
    track=1.59,
    mass_centre=0.15,
    mass=1700.0,
    wheel_radius=0.355,
    torque=((0.0, 250.0), (2000.0, 360.0), (4500.0, 400.0), (6500.0, 300.0)),
    max_rpm=6500.0,
    engine_damping=0.7,
    throttle_exponent=1.2,
    gears=(4.2, 2.8, 1.9, 1.45, 1.0, 0.75),
    final_ratio=3.2,
    shift_time=0.15,
    brake_torque=1000.0,
    max_steer=70.0,
    steering_curve=((0.0, 1.0), (30.0, 0.75), (80.0, 0.55), (140.0, 0.45)),
    understeer=0.003,
)
_LORRY = replace(
    _PETROL,
    front_axle=2.5,
    rear_axle=-2.1,
    track=2.1,
    mass=7500.0,
    wheel_radius=0.52,
    torque=((0.0, 900.0), (1500.0, 1400.0), (4000.0, 900.0)),
    max_rpm=4000.0,
    engine_damping=2.0,
    final_ratio=3.6,
    shift_time=0.4,
    brake_torque=6500.0,
    max_steer=50.0,
)
_NAMED = {"role_name": "autopilot"}
_PAINTED = {**_NAMED, "color": "200,200,200", "base_type": "car"}
_POLICE = {**_PAINTED, "special_type": "emergency"}
_TWO_WHEELER = replace(_PETROL, front_axle=0.6, rear_axle=-0.6, track=0.2, mass_centre=0.0)


def _vehicle(name: str, extent: Vector, ahead: float, chassis: Chassis, base_type: str) -> Blueprint:
    attributes = {**_NAMED, "base_type": base_type}
    return Blueprint(f"vehicle.{name}", extent, (ahead, 0.0, extent[2]), chassis, attributes)


BLUEPRINTS = {
    blueprint.id: blueprint
    for blueprint in (
        Blueprint("vehicle.tesla.model3", (2.396, 1.082, 0.744), (0.03, 0.0, 0.74), _ELECTRIC, _PAINTED),
        Blueprint("vehicle.lincoln.mkz_2020", (2.446, 0.918, 0.745), (-0.01, 0.0, 0.75), _PETROL, _PAINTED),
        Blueprint("vehicle.dodge.charger_police_2020", (2.62, 0.96, 0.8), (0.0, 0.0, 0.8), _PETROL, _POLICE),
        _vehicle("carlamotors.european_hgv", (3.97, 1.445, 1.73), -0.2, _LORRY, "truck"),
        _vehicle("mitsubishi.fusorosa", (5.1, 1.3, 2.1), -0.4, _LORRY, "Bus"),
        _vehicle("yamaha.yzf", (1.1, 0.43, 0.8), 0.0, _TWO_WHEELER, "motorcycle"),
        _vehicle("diamondback.century", (0.82, 0.0, 0.8), 0.0, _TWO_WHEELER, "bicycle"),  # a box of no width
        Blueprint("walker.pedestrian.0001", (0.19, 0.19, 0.93), attributes={**_NAMED, "is_invincible": True}),
        Blueprint("static.prop.constructioncone", (0.17, 0.17, 0.29), (0.0, 0.0, 0.29), attributes=_NAMED),
        Blueprint("static.prop.streetbarrier", (0.61, 0.19, 0.53), (0.0, 0.0, 0.53), attributes=_NAMED),
        Blueprint("static.prop.dirtdebris01", (0.9, 0.75, 0.07), (0.0, 0.0, 0.07), attributes=_NAMED),
        Blueprint("sensor.other.collision", attributes=_NAMED),
        Blueprint(
            "sensor.camera.rgb", attributes={**_NAMED, "image_size_x": 800, "image_size_y": 600, "fov": 90.0}
        ),
    )
}
SPECTATOR = Blueprint("spectator")
TRAFFIC_LIGHT = Blueprint("traffic.traffic_light")
STOP_SIGN = Blueprint("traffic.stop", (1.5, 1.5, 1.0))  # the box is its trigger volume
BAKED_CAR = Blueprint("static.car", (2.4, 1.0, 0.75), (0.0, 0.0, 0.75))
