"""A road with random geometry, and what the ego is to do on it, in the keys of a scenario file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from epsilon.simulation.generator.dice import Dice

Keys = dict[str, Any]
KMH = 1.0 / 3.6
RUN_UP = 150.0  # m of road behind the ego, for traffic


@dataclass(frozen=True)
class Mission:
    kind: str  # of road, for the report
    road: Keys
    site: Keys  # without `ahead`
    goal: float  # m
    speed: float  # m/s that the ego prefers
    onward: int = 0  # the lane that the ego needs from the landmark on


def sight_distance(speed: float) -> float:
    """Metres in which a driver sees something, and stops for it in comfort."""
    return 20.0 + 1.5 * speed + speed**2 / 5.0


def _carriageway(dice: Dice, kind: str, lanes: int, limits: tuple[int, ...]) -> tuple[Keys, float]:
    limit = dice.pick(limits)
    road = {
        "kind": kind,
        "lanes": lanes,
        "lane_width": dice.between(3.1 if limit <= 50 else 3.4, 3.9),
        "speed_limit": f"{limit} km/h",
        "traffic_side": "left" if dice.chance(0.25) else "right",
    }
    return road, round(limit * KMH * dice.between(0.85, 0.99, 2), 1)


def _course(dice: Dice, speed: float, length: float) -> list[Keys]:
    """Straights and bends, none of which needs more than 1.5 m/s² at `speed`, or turns far."""
    segments: list[Keys] = []
    side = dice.pick((-1, 1))
    while sum(segment["length"] for segment in segments) < length:
        segments.append({"length": dice.between(60, 220, 0)})
        if dice.chance(0.6):
            side, radius = -side, max(speed**2 / 1.5, 0.9 * segments[-1]["length"]) * dice.between(1, 3)
            segments[-1]["radius"] = side * round(radius)
    return segments


def _plain_goal(dice: Dice, speed: float) -> float:
    return round(sight_distance(speed) * dice.between(2.3, 4.2) + 30.0)


def _lanes_around(dice: Dice, lanes: int) -> list[int]:
    own = dice.count(0, lanes - 1)
    return [k - own for k in range(lanes) if k != own]


def highway(dice: Dice) -> Mission:
    lanes = dice.pick((1, 2, 2, 3, 3, 4))
    road, speed = _carriageway(dice, "highway", lanes, (50, 60, 80, 100, 120))
    goal = _plain_goal(dice, speed)
    road["segments"] = _course(dice, speed, RUN_UP + goal + 500.0)
    return Mission("highway", road, {"lanes": _lanes_around(dice, lanes)}, goal, speed)


def loop(dice: Dice) -> Mission:
    lanes = dice.count(2, 3)
    road, speed = _carriageway(dice, "loop", lanes, (40, 50, 60))
    road |= {"straight": dice.between(120, 200, 0), "radius": dice.between(130, 220, 0)}
    site = {"landmark": "anywhere", "choice": dice.count(0, 9999), "lanes": _lanes_around(dice, lanes)}
    return Mission("loop", road, site, _plain_goal(dice, speed), speed)


def street(dice: Dice) -> Mission:
    road, speed = _carriageway(dice, "street", 1, (30, 40, 50, 50, 70))
    goal = _plain_goal(dice, speed)
    road |= {
        "segments": _course(dice, 2.0 * speed, RUN_UP + goal + 450.0),
        "centre_line": "solid" if dice.chance(0.2) else "broken",
        "parking": dice.chance(0.4),
    }
    return Mission("street", road, {"lanes": ["oncoming", *["parking"] * road["parking"]]}, goal, speed)


def _ramp(dice: Dice, speed: float, at: float) -> Keys:
    ramp: Keys = {"at": at, "length": round(speed * dice.between(7, 11))}
    return ramp | ({"angle": f"{dice.count(4, 14)} deg"} if dice.chance(0.5) else {})


def on_ramp(dice: Dice) -> Mission:
    lanes, kind = dice.count(1, 3), dice.pick(("on_ramps", "on_ramps", "weaves"))
    road, speed = _carriageway(dice, "highway", lanes, (60, 80, 100))
    ramp = _ramp(dice, speed, 300.0)
    at = ramp["length"] + dice.between(30, 70, 0)
    road |= {"length": 1400, kind: ramp}
    landmark, name = ("lane_end", "on_ramp") if kind == "on_ramps" else ("exit_only", "weave")
    site = {"landmark": landmark, "at": at, "lanes": list(range(1, lanes + 1))}
    return Mission(name, road, site, round(at + 1.8 * sight_distance(speed)), speed, onward=1)


def lane_drop(dice: Dice) -> Mission:
    lanes, side = dice.count(2, 3), dice.pick(("left", "right"))
    road, speed = _carriageway(dice, "highway", lanes, (50, 60, 80))
    at, onward = round(1.7 * sight_distance(speed)), 1 if side == "right" else -1
    road |= {"length": 1300, "lane_drops": {"at": RUN_UP + at + 50.0, "side": side}}
    site = {"landmark": "lane_end", "at": at, "lanes": [onward * k for k in range(1, lanes)]}
    return Mission("lane_drop", road, site, round(at + 1.8 * sight_distance(speed)), speed, onward)


def highway_exit(dice: Dice) -> Mission:
    lanes = dice.count(1, 3)
    road, speed = _carriageway(dice, "highway", lanes, (60, 80, 100))
    changes, ramp = dice.count(1, lanes), _ramp(dice, speed, 650.0)
    at = round(ramp["length"] + speed * (3.0 + 5.0 * changes))
    road |= {"length": 1500, "exits": ramp}
    site = {"landmark": "exit", "at": at, "lanes": [k for k in range(-changes, lanes - changes + 1) if k]}
    return Mission("exit", road, site, at + 30.0, speed, -changes)


def _through_junction(dice: Dice, road: Keys, speed: float, site: Keys, inside: float) -> Mission:
    at = round(sight_distance(speed) * dice.between(1.0, 2.0))
    goal = round(at + inside + dice.between(70, 130))
    return Mission(road.get("kind", "junction"), road, site | {"at": at}, goal, speed)


def crossroads(dice: Dice) -> Mission:
    road, speed = _carriageway(dice, "crossroads", dice.pick((1, 1, 2)), (30, 40, 50, 50))
    control, meets = dice.pick(
        [("lights", "light")] * 3
        + [("priority", "priority"), ("priority", "give_way"), ("stop", "stop"), ("all_way_stop", "stop")]
    )
    way = dice.pick(("left", "straight", "straight", "right"))
    road |= {"arm_length": 360, "control": control, "kerb_radius": dice.between(5, 10)}
    lanes: list[int | str] = ["oncoming", "crossing", "far_crossing"]
    lanes += [-1 if way == "left" else 1] * (road["lanes"] - 1)
    site = {"landmark": "junction", "way": way, "control": meets, "lanes": lanes}
    return _through_junction(dice, road, speed, site, 25.0)


def roundabout(dice: Dice) -> Mission:
    road, speed = _carriageway(dice, "roundabout", 1, (30, 40, 50))
    road |= {"lane_width": dice.between(3.8, 4.6), "radius": dice.between(13, 24), "arm_length": 260}
    quarters = dice.count(1, 4)
    way = ("right", "straight", "left", "back")[quarters - 1]
    site = {"landmark": "roundabout", "way": way, "lanes": ["crossing"]}
    return _through_junction(dice, road, speed, site, 1.6 * road["radius"] * quarters)


def u_turn(dice: Dice) -> Mission:
    road, speed = _carriageway(dice, "u_turn", 1, (40, 50))
    road |= {"radius": dice.between(5.5, 9), "arm_length": 300}
    site = {"landmark": "junction", "way": "back", "lanes": ["oncoming"]}
    return _through_junction(dice, road, speed, site, 25.0)


BUILT_IN: tuple[Callable[[Dice], Mission], ...] = (
    *[street] * 4,
    *[crossroads] * 5,
    *[highway] * 3,
    *[on_ramp] * 2,
    loop,
    lane_drop,
    highway_exit,
    roundabout,
    u_turn,
)


def on_a_map(dice: Dice) -> Mission:
    """What to look for on a user's map, which may have no such place."""
    speed, site = dice.between(7.5, 13.5), {"choice": dice.count(0, 9999)}
    if dice.chance(0.4):
        junction = {"landmark": "junction", "way": dice.pick(("left", "straight", "right")), "lanes": []}
        return _through_junction(dice, {}, speed, site | junction, 25.0)
    lanes: list[int | str] = list(dice.pick(((), (1,), (-1,), (-1, 1), ("oncoming",), ("oncoming",))))
    kind = "street" if "oncoming" in lanes else "road"
    return Mission(kind, {}, site | {"landmark": "anywhere", "lanes": lanes}, _plain_goal(dice, speed), speed)
