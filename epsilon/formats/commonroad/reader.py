"""A CommonRoad XML file as a log."""

import re
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.core.vehicle import EgoState
from epsilon.documents.xml import Element, read_xml
from epsilon.formats.commonroad.elements import (
    child,
    exact,
    identity,
    interval,
    named,
    outlines,
    references,
    to_number,
)
from epsilon.formats.commonroad.lanelets import Network
from epsilon.formats.commonroad.obstacles import position_of, read_tracks
from epsilon.formats.recorded.log import Log, Problem
from epsilon.formats.recorded.reference import Goal

DATA_SET = "CommonRoad"
VERSIONS = ("2018b", "2020a")
MID_SIZE_CAR = 4.508, 1.61  # m; CommonRoad's own, since a planning problem has no size
LONGEST_PROBLEM = 600.0  # s


def scene_of(file: Path) -> str:
    """USA_US101-5_1_T-1 and USA_US101-5_2_T-1 may show the same traffic: both are USA_US101-5."""
    match = re.match(r"(?:C-)?([A-Z]{3}_[^-_]+-\d+)_", file.stem)
    return match[1] if match else file.stem


def read_commonroad(file: Path) -> Log:
    try:
        root = _parse(file)
        step = to_number(root.get("timeStepSize"), "timeStepSize")
        if not 0.001 <= step <= 2.0:
            raise InputError(f"timeStepSize must be from 0.001 to 2 s, not {step:g}")
        network = Network(root, step)
        problems = tuple(_problem(each, network, step) for each in root.iterfind("planningProblem"))
        last = max((goal.time[1] for problem in problems for goal in problem.goals), default=0.0)
        unknown = ", ".join(code[:20] for code in network.unknown_signs())
        return Log(
            file.stem,
            DATA_SET,
            scene_of(file),
            (str(file),),
            network.lanes(),
            step,
            read_tracks(root, round(last / step) + 1),
            default_ego=problems[0].name if problems else None,
            problems=problems,
            lights=network.cycles,
            give_way=network.give_way(),
            notes=(f"these signs are neither obeyed nor judged: {unknown}",) if unknown else (),
        )
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _parse(file: Path) -> Element:
    root = read_xml(file, "commonRoad")
    if (version := root.get("commonRoadVersion", "")) not in VERSIONS:
        raise InputError(f"its commonRoadVersion is {version[:20]!r}; only {' and '.join(VERSIONS)} are read")
    return root


def _problem(element: Element, network: Network, step: float) -> Problem:
    with named(element):
        state = child(element, "initialState")
        start = EgoState(*position_of(state), exact(state, "orientation"), max(exact(state, "velocity"), 0.0))
        child(element, "goalState")
        goals = tuple(_goal(goal, network, step) for goal in element.iterfind("goalState"))
        lanes = tuple(references(element, "goalState/position/lanelet"))
        return Problem(str(identity(element)), int(exact(state, "time")), start, *MID_SIZE_CAR, goals, lanes)


def _goal(state: Element, network: Network, step: float) -> Goal:
    first, last = interval(state, "time") or (0.0, 0.0)
    areas = [network.outline(lanelet) for lanelet in references(state, "position/lanelet")]
    areas += [outline for position in state.iterfind("position") for outline in outlines(position)]
    return Goal(
        (min(first * step, LONGEST_PROBLEM), min(last * step, LONGEST_PROBLEM)),
        tuple(tuple((x, y) for x, y in area.tolist()) for area in areas),
        interval(state, "orientation"),
        interval(state, "velocity"),
    )
