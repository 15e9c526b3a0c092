"""Ground beside a generated road. CARLA builds nothing but the lanes, so a wheel past them would drop."""

from lxml import etree
from lxml.etree import SubElement

from epsilon.core.errors import InputError
from epsilon.documents.xml import Element, number, parse_xml

SHOULDER_WIDTH = 3.0  # m


def with_shoulders(opendrive: str) -> str:
    """The same map, which our reader has accepted, with a shoulder on both sides of every road.

    A map with hills stays as it is, because there one road's shoulder could jut out above another road.
    """
    try:
        root = parse_xml(opendrive)
        if any(number(record, name, 0.0) for record in root.iter("elevation") for name in "abcd"):
            return opendrive
        for section in root.iter("laneSection"):
            _add_shoulder(section, "left", 1)
            _add_shoulder(section, "right", -1)
    except InputError:  # a flaw that our own reader passes over
        return opendrive
    return '<?xml version="1.0"?>\n' + etree.tostring(root, encoding="unicode")


def _add_shoulder(section: Element, name: str, sign: int) -> None:
    side = section.find(name)
    if side is None:
        if section.get("singleSide") == "true":
            return
        side = etree.Element(name)
        section.insert(0 if sign > 0 else len(section), side)
    outermost = max((abs(int(number(lane, "id"))) for lane in side.iter("lane")), default=0)
    shoulder = etree.Element("lane", id=str(sign * (outermost + 1)), type="shoulder")
    SubElement(shoulder, "width", sOffset="0", a=str(SHOULDER_WIDTH), b="0", c="0", d="0")
    side.insert(0 if sign > 0 else len(side), shoulder)
