"""Small OpenSCENARIO files, written for the tests, and a way to play them without a planner.

The road runs 600 m along +x, with three lanes of 3.5 m each way. Road 2 goes on from there in a left bend of
radius 200 m, but its s runs the other way.
"""

import math
from dataclasses import dataclass

import numpy as np

from epsilon.formats.openscenario import load
from epsilon.simulation.ground_truth import TICK

RADIUS, BEND = 200.0, 300.0
LENGTH, WIDTH, AHEAD = 5.0, 2.0, 1.4  # of every car's box


def tag(name, /, *children, **attributes):
    text = "".join(
        f' {key.rstrip("_")}="{str(value).lower() if isinstance(value, bool) else value}"'
        for key, value in attributes.items()
    )
    return f"<{name}{text}>{''.join(children)}</{name}>"


def nest(path, /, *children, **attributes):
    """`A/B/C`: C, with the children and the attributes, in B in A."""
    outer, _, inner = path.partition("/")
    return tag(outer, nest(inner, *children, **attributes)) if inner else tag(outer, *children, **attributes)


def _road(number, length, geometry, signals=""):
    def side(name, ids):
        width = tag("width", sOffset=0, a=3.5, b=0, c=0, d=0)
        return tag(
            name, *(tag("lane", nest("link/successor", id=-k), width, id=k, type="driving") for k in ids)
        )

    centre = nest("center/lane", id=0, type="none")
    return tag(
        "road",
        nest("link/successor", elementType="road", elementId=3 - number, contactPoint="end"),
        tag("planView", geometry),
        nest("lanes/laneSection", side("left", (3, 2, 1)), centre, side("right", (-1, -2, -3)), s=0),
        signals,
        id=number,
        length=length,
        junction=-1,
    )


def road(light=False):
    turn = BEND / RADIUS
    x, y = 600 + RADIUS * math.sin(turn), RADIUS * (1 - math.cos(turn))
    signal = nest(
        "signals/signal", id=7, s=300, t=-12, dynamic="yes", orientation="+", type=1000001, subtype=-1
    )
    return tag(
        "OpenDRIVE",
        tag("header", revMajor=1, revMinor=6),
        _road(1, 600, tag("geometry", tag("line"), s=0, x=0, y=0, hdg=0, length=600), signal * light),
        _road(
            2,
            BEND,
            tag(
                "geometry", tag("arc", curvature=-1 / RADIUS), s=0, x=x, y=y, hdg=turn + math.pi, length=BEND
            ),
        ),
    )


def car(name, *more, category="car"):
    box = tag(
        "BoundingBox",
        tag("Center", x=AHEAD, y=0, z=0.9),
        tag("Dimensions", length=LENGTH, width=WIDTH, height=1.8),
    )
    axles = tag("Axles", tag("FrontAxle", positionX=2.9), tag("RearAxle", positionX=0))
    limits = tag("Performance", maxSpeed=70, maxAcceleration=10, maxDeceleration=10)
    return tag("Vehicle", box, limits, axles, *more, name=name, vehicleCategory=category)


def lane(lane_id, s, *orientation, road_id=1, **more):
    return tag("LanePosition", *orientation, roadId=road_id, laneId=lane_id, s=s, **more)


def world(x, y, **more):
    return tag("WorldPosition", x=x, y=y, **more)


def teleport(position):
    return nest("PrivateAction/TeleportAction/Position", position)


def dynamics(name, shape, dimension, value):
    return tag(name, dynamicsShape=shape, dynamicsDimension=dimension, value=value)


def speed(target, shape="step", dimension="time", value=0):
    goal = target if str(target).startswith("<") else tag("AbsoluteTargetSpeed", value=target)
    parts = dynamics("SpeedActionDynamics", shape, dimension, value), tag("SpeedActionTarget", goal)
    return nest("PrivateAction/LongitudinalAction/SpeedAction", *parts)


def lane_change(target, shape="sinusoidal", dimension="time", value=3):
    parts = dynamics("LaneChangeActionDynamics", shape, dimension, value), tag("LaneChangeTarget", target)
    return nest("PrivateAction/LateralAction/LaneChangeAction", *parts)


def trajectory(shape, timing=None, **more):
    return nest(
        "PrivateAction/RoutingAction/FollowTrajectoryAction",
        nest("TrajectoryRef/Trajectory", tag("Shape", shape), name="way", closed=False),
        tag("TimeReference", timing or tag("None")),
        tag("TrajectoryFollowingMode", followingMode="position"),
        **more,
    )


def activate(on=True):
    return nest("PrivateAction/ControllerAction/ActivateControllerAction", lateral=on, longitudinal=on)


def by_value(kind, edge="none", delay=0, **attributes):
    return tag(
        "Condition", nest(f"ByValueCondition/{kind}", **attributes), name="c", conditionEdge=edge, delay=delay
    )


def at(time, rule="greaterOrEqual", **more):
    return by_value("SimulationTimeCondition", value=time, rule=rule, **more)


def state_of(kind, name, state, **more):
    attributes = {"storyboardElementType": kind, "storyboardElementRef": name, "state": state}
    return by_value("StoryboardElementStateCondition", **attributes, **more)


def by_entity(kind, *children, who=("Ego",), every=False, edge="none", delay=0, **attributes):
    entities = tag(
        "TriggeringEntities",
        *(tag("EntityRef", entityRef=name) for name in who),
        triggeringEntitiesRule="all" if every else "any",
    )
    inner = tag("ByEntityCondition", entities, nest(f"EntityCondition/{kind}", *children, **attributes))
    return tag("Condition", inner, name="c", conditionEdge=edge, delay=delay)


def trigger(name, *groups):
    return tag(name, *(tag("ConditionGroup", group) for group in groups))


def event(*actions, when=None, name="event", priority="parallel", count=1):
    wrapped = [tag("Action", action, name=f"{name}{k}") for k, action in enumerate(actions)]
    start = trigger("StartTrigger", when) if when else ""
    return tag("Event", *wrapped, start, name=name, priority=priority, maximumExecutionCount=count)


def act(*events, actor="Other", start=None, stop=None, name="act"):
    actors = tag(
        "Actors", *([tag("EntityRef", entityRef=actor)] if actor else []), selectTriggeringEntities=not actor
    )
    group = tag(
        "ManeuverGroup",
        actors,
        tag("Maneuver", *events, name="maneuver"),
        name="group",
        maximumExecutionCount=1,
    )
    triggers = [
        trigger(kind, each) for kind, each in (("StartTrigger", start), ("StopTrigger", stop)) if each
    ]
    return tag("Act", group, *triggers, name=name)


def parameter(name, value, *constraints, kind="double"):
    return tag("ParameterDeclaration", *constraints, name=name, parameterType=kind, value=value)


def scenario(
    *acts, ego=None, other=None, stop=(), head="", network="", revision=3, description="", entities=None
):
    """By default the ego is at s = 10 in lane -2 at 20 m/s, and `Other` at s = 100 in lane -1 at 10 m/s."""
    init = {
        "Ego": ego or teleport(lane(-2, 10)) + speed(20),
        "Other": other or teleport(lane(-1, 100)) + speed(10),
    }
    parts = [
        tag(
            "FileHeader",
            revMajor=1,
            revMinor=revision,
            date="2025-01-01T00:00:00",
            description=description,
            author="",
        ),
        head,
        tag("RoadNetwork", tag("LogicFile", filepath="road.xodr"), network),
        tag("Entities", entities or "".join(tag("ScenarioObject", car("car"), name=name) for name in init)),
        tag(
            "Storyboard",
            nest("Init/Actions", *(tag("Private", each, entityRef=name) for name, each in init.items())),
            tag("Story", *acts, name="story") if acts else "",
            trigger("StopTrigger", *([stop] if isinstance(stop, str) else stop)),
        ),
    ]
    return tag("OpenSCENARIO", *parts).replace("><", ">\n<")


def save(folder, text, name="test.xosc", light=False):
    (folder / "road.xodr").write_text(road(light))
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@dataclass
class Take:
    """What a run as written showed. A track is (ticks, 4): a reference point's x, y, heading and speed."""

    tracks: dict
    truths: list

    def at(self, time, name="Other"):
        return self.tracks[name][round(time / TICK)]

    @property
    def end(self):
        return self.truths[-1].time if self.truths[-1].finished else None


def perform(file, seconds=10.0, map=None, **settings):
    loaded = load(file, settings).as_written()
    player = loaded.play(loaded.load_road(map), 0, None)
    ego, actors, truths = player.ego_start, player.cast, []
    tracks = {name: [] for name in player.world.entities}
    for tick in range(round(seconds / TICK) + 1):
        for name, entity in player.world.entities.items():
            tracks[name].append((*entity.pose, entity.speed) if entity.present else (math.nan,) * 4)
        truths.append(player.observe(tick * TICK, ego, player.vehicle, actors, ()))
        if truths[-1].finished:
            break
        actors, ego = player.advance(), player.ego_target
    return Take({name: np.array(rows) for name, rows in tracks.items()}, truths)
