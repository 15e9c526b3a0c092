"""A car in a rollout: its state, and how steering and acceleration move it on the bicycle model."""

import math
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar, cast, overload

from numpy.typing import NDArray

from epsilon.core.bicycle import follow_arc, pure_pursuit, travel
from epsilon.core.compiled import inlined
from epsilon.core.geometry import Box, clamp
from epsilon.core.records import Table, table
from epsilon.planning.behavior.actions import STEP
from epsilon.planning.behavior.settings import SteeringSettings
from epsilon.road.frenet import PathPoint, curvature_at, direction_at, to_frenet

Row = TypeVar("Row")

STANDING = 0.3  # m/s; slower than this counts as standing still
PARALLEL = 0.7  # cosine of the greatest angle at which two cars still go the same way


class Tables(Protocol[Row]):
    """A two-dimensional structured array: an index gives a `Table`, a field's name a matrix."""

    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int, /) -> Table[Row]: ...
    @overload
    def __getitem__(self, field: str, /) -> NDArray[Any]: ...
    def copy(self) -> "Tables[Row]": ...


def tables(layout: type[Row], rows: int, columns: int) -> Tables[Row]:
    return cast(Tables[Row], cast(Any, table(layout, rows * columns)).reshape(rows, columns))


@dataclass
class Body:
    x: float  # m, the centre of its box
    y: float
    cos: float
    sin: float
    speed: float  # m/s
    acceleration: float  # m/s², in the step that led here
    command: float  # m/s², what its driver asked for in that step
    gap: float  # m to its leader in that step, in the background rollout
    swerve: float  # 1/m, the curvature that it drives beyond that of its line
    s: float  # m, its rear axle in the frame of the line that it pursues
    d: float
    # The rest is in the frame of the ego's lane.
    along: float  # m, the centre of its box
    across: float
    half_along: float  # m, how far its box reaches from there
    half_across: float
    speed_along: float  # m/s
    speed_across: float
    alignment: float  # cosine and sine of its heading
    sin_across: float
    claim_right: float  # m, the strip that it takes up or is drifting into
    claim_left: float
    lanes: int  # bit (side + 1) is set for each lane whose middle that strip blocks
    influenced: bool  # the ego has made it deviate from the background rollout


@inlined
def box_of(body: Body, length: float, width: float) -> Box:
    return Box(body.x, body.y, body.cos, body.sin, length, width)


@inlined
def heading_on(line: Table[PathPoint], s: float, body: Body) -> tuple[float, float]:
    """Cosine and sine of the body's heading, measured from the line's."""
    cos, sin = direction_at(line, s)
    return body.cos * cos + body.sin * sin, body.sin * cos - body.cos * sin


@inlined
def bend_at(line: Table[PathPoint], body: Body) -> float:
    """The curvature that keeps the body's offset from the line over the next step."""
    curvature = curvature_at(line, body.s + 0.5 * STEP * body.speed)
    return curvature / max(1.0 - curvature * body.d, 0.3)


@inlined
def pursue(steering: SteeringSettings, line: Table[PathPoint], body: Body, aim: float) -> float:
    """The swerve towards the offset `aim`: pure pursuit on the straightened road, so it cuts no corner."""
    cos, sin = heading_on(line, body.s, body)
    look_ahead = max(steering.look_ahead_time * body.speed, steering.least_look_ahead)
    square = max(body.speed * body.speed, 1e-6)
    greatest = steering.acceleration / square
    change = STEP * min(steering.jerk / square, steering.curvature_rate)
    swerve = clamp(pure_pursuit(0.0, body.d, cos, sin, look_ahead, aim), -greatest, greatest)
    return clamp(swerve, body.swerve - change, body.swerve + change)


@inlined
def move(body: Body, rear_axle: float, acceleration: float, curvature: float, moved: Body) -> None:
    """One step of the bicycle model, from `body` into `moved`."""
    distance, speed = travel(body.speed, acceleration, STEP)
    rear_x, rear_y = body.x - rear_axle * body.cos, body.y - rear_axle * body.sin
    x, y, cos, sin = follow_arc(rear_x, rear_y, body.cos, body.sin, curvature, distance)
    moved.x, moved.y, moved.cos, moved.sin = x + rear_axle * cos, y + rear_axle * sin, cos, sin
    moved.speed, moved.acceleration = speed, (speed - body.speed) / STEP


@inlined
def track(line: Table[PathPoint], body: Body, rear_axle: float, near: float) -> None:
    """Find the body's rear axle on the line that it pursues."""
    body.s, body.d = to_frenet(line, body.x - rear_axle * body.cos, body.y - rear_axle * body.sin, near)


@inlined
def gap_along(a: Body, b: Body) -> float:
    """Between bumpers; negative for cars side by side."""
    return math.fabs(a.along - b.along) - a.half_along - b.half_along


@inlined
def gap_across(a: Body, b: Body) -> float:
    """Between sides; negative for cars one behind the other."""
    return math.fabs(a.across - b.across) - a.half_across - b.half_across


@inlined
def claims(body: Body, middle: float, half_width: float) -> bool:
    """Whether the body takes up, or is drifting into, a strip along the ego's lane."""
    return body.claim_left > middle - half_width and body.claim_right < middle + half_width
