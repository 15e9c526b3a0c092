"""The geometry of any document, from `carla.Map`: the same lanes as a CARLA server builds."""

import importlib.util
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.road.opendrive.document import number, refuse, word
from epsilon.road.opendrive.sections import lane_sections, lanes_of

TIME_LIMIT = 120.0  # s
LONGEST_GEOMETRY = 200_000.0  # m
CUBIC = ("a", "b", "c", "d")
SHAPES = {
    "line": (),
    "arc": ("curvature",),
    "spiral": ("curvStart", "curvEnd"),
    "poly3": CUBIC,
    "paramPoly3": tuple(name + axis for axis in "UV" for name in CUBIC),
}


def sample_with_carla(roads: Sequence[Element], queries: Floats) -> Floats:
    if importlib.util.find_spec("carla") is None:
        raise InputError(
            "reading OpenDRIVE needs the carla package (pip install carla), which exists only for "
            "Python 3.10 to 3.12 on x86-64 Linux and Windows; the built-in roads run without it"
        )
    used = np.unique(queries[:, 0]).astype(int)
    # CARLA computes in single precision, which would round UTM coordinates to half a metre.
    first = roads[used[0]].findall("planView/geometry")[0]
    origin = np.round([number(first, "x"), number(first, "y")], -4)
    document = Element("OpenDRIVE")
    SubElement(document, "header", revMajor="1", revMinor="4")
    document.extend([_bare_road(index, roads[index], origin) for index in used])
    answers = _ask_child(tostring(document, "unicode"), queries)
    for index in queries[~np.isfinite(answers).all(axis=1), 0]:
        refuse(roads[int(index)], "CARLA cannot work out the shape of this road")
    answers[:, :2] += origin
    return answers


def _ask_child(text: str, queries: Floats) -> Floats:
    with tempfile.TemporaryDirectory(prefix="epsilon-map-") as name:
        folder = Path(name)
        (folder / "map.xodr").write_text(text, encoding="utf-8")
        (folder / "queries").write_bytes(queries.tobytes())
        command = [sys.executable, str(Path(__file__).with_name("carla_child.py")), name]
        try:
            child = subprocess.run(command, capture_output=True, timeout=TIME_LIMIT, stdin=subprocess.DEVNULL)
        except subprocess.TimeoutExpired:
            raise InputError(f"CARLA's map reader did not finish within {TIME_LIMIT:.0f} s") from None
        if child.returncode != 0:
            said = child.stderr.decode(errors="replace").strip().splitlines() or [
                f"status {child.returncode}"
            ]
            raise InputError(f"CARLA's map reader crashed on it ({said[-1][:200]})")
        return np.fromfile(folder / "answers").reshape(-1, 3)


def _copy(parent: Element, element: Element, *names: str) -> Element:
    return SubElement(parent, element.tag, {name: repr(number(element, name, 0.0)) for name in names})


def _bare_road(index: int, road: Element, origin: Floats) -> Element:
    """Only what shapes the lanes, with every number checked: CARLA reads a malformed one as 0."""
    bare = Element("road", id=str(index), junction="-1", length=repr(number(road, "length")))
    plan = SubElement(bare, "planView")
    for geometry in road.iterfind("planView/geometry"):
        _copy_geometry(plan, geometry, origin)
    lanes = SubElement(bare, "lanes")
    offsets = road.findall("lanes/laneOffset")
    if not offsets or number(offsets[0], "s", 0.0) > 0.0:
        _copy(lanes, Element("laneOffset"), "s", *CUBIC)
    for offset in offsets:
        _copy(lanes, offset, "s", *CUBIC)
    for section in lane_sections(road):
        copied = _copy(lanes, section, "s")
        left, centre, right = (SubElement(copied, side) for side in ("left", "center", "right"))
        SubElement(centre, "lane", id="0", type="none")
        for lane_id, lane in lanes_of(section).items():
            if lane_id != 0:
                # Of no type, a lane is left out of CARLA's spatial index, which is slow to build.
                plain = SubElement(left if lane_id > 0 else right, "lane", id=str(lane_id), type="none")
                if lane.find("width") is None and lane.find("border") is not None:
                    refuse(lane, "CARLA cannot read a lane given by <border>; export it with <width>")
                for width in lane.findall("width") or [Element("width")]:
                    _copy(plain, width, "sOffset", *CUBIC)
    return bare


def _copy_geometry(plan: Element, geometry: Element, origin: Floats) -> None:
    shape = next((child for child in geometry if child.tag in SHAPES), None)
    if shape is None:
        refuse(geometry, f"a <geometry> needs one of {', '.join(SHAPES)}")
    if not 0.0 <= number(geometry, "length") <= LONGEST_GEOMETRY:
        refuse(geometry, f"the length of a <geometry> must be from 0 to {LONGEST_GEOMETRY:,.0f} m")
    if number(geometry, "length") == 0.0:
        return
    copied = _copy(plan, geometry, "s", "hdg", "length")
    for axis, shift in zip("xy", origin.tolist(), strict=True):
        copied.set(axis, repr(number(geometry, axis) - shift))
    values = [number(shape, name, 0.0) for name in SHAPES[shape.tag]]
    # CARLA divides by an arc's curvature, and by a spiral's change of curvature.
    if shape.tag in ("arc", "spiral") and abs(values[0] - values[-1]) < 1e-12:
        straight = abs(values[0]) < 1e-12
        SubElement(copied, "line") if straight else SubElement(copied, "arc", curvature=repr(values[0]))
    else:
        curve = _copy(copied, shape, *SHAPES[shape.tag])
        if shape.tag == "paramPoly3":
            curve.set("pRange", "arcLength" if word(shape, "pRange") == "arclength" else "normalized")
