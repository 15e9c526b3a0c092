"""Writes the networks, the demand and the configurations of the suite `sumo`. It needs the extra `sumo`."""

import math
import subprocess
import tempfile
from pathlib import Path

import sumo
from lxml import etree

FOLDER = Path(__file__).parents[1] / "configs/suites/sumo"
MOTORWAY, RAMP, TOWN = {"speed": 27.8, "priority": 2}, {"speed": 22.2, "priority": 1}, {"speed": 13.9}
ARMS = {"w": (-1, 0), "e": (1, 0), "s": (0, -1), "n": (0, 1)}
MAIN = {"a": (-200, 0), "b": (150, 0), "c": (350, 0), "d": (480, 0)}  # a goal 400 m from a start lies past c


def motorway(*lanes):
    return {
        name: MOTORWAY | {"numLanes": count} for name, count in zip(("ab", "bc", "cd"), lanes, strict=True)
    }


def junction(control):
    nodes = {arm: (260 * x, 260 * y) for arm, (x, y) in ARMS.items()} | {"o": (0, 0, control)}
    edges = {name: TOWN | {"priority": 1 + (arm in "we")} for arm in ARMS for name in (f"{arm}o", f"o{arm}")}
    others = {"wo oe": 200, "eo ow": 200, "no os": 50, "wo on": 30, "eo os": 30}
    return nodes, edges, {}, {f"so o{arm}": 25 for arm in "wne"}, others


def roundabout():
    nodes = {arm: (260 * x, 260 * y) for arm, (x, y) in ARMS.items()}
    nodes |= {arm.upper(): (20 * x, 20 * y) for arm, (x, y) in ARMS.items()}
    edges = {name: TOWN | {"priority": 1} for arm in ARMS for name in (arm + arm.upper(), arm.upper() + arm)}
    for quarter, name in enumerate(("EN", "NW", "WS", "SE")):
        angles = (math.radians(90 * quarter + 10 * step) for step in range(10))
        shape = " ".join(f"{20 * math.cos(angle):.2f},{20 * math.sin(angle):.2f}" for angle in angles)
        edges[name] = {"speed": 8.3, "priority": 2, "shape": shape, "width": 4.0}
    others = {"wW WS SE Ee": 220, "eE EN NW Ww": 150, "nN NW WS SE Ee": 100}
    return nodes, edges, {}, {"sS SE EN Nn": 60, "sS SE EN NW Ww": 40}, others


# Each has its nodes, its edges, the lanes that connect, and the cars an hour on the ego's routes and on the
# others.
NETWORKS = {
    "ramp": (
        MAIN | {"r": (-20, -46)},
        motorway(2, 3, 2) | {"rb": RAMP},
        {"ab bc": ((0, 1), (1, 2)), "rb bc": ((0, 0),), "bc cd": ((1, 0), (2, 1))},
        {"rb bc cd": 200},
        {"ab bc cd": 1500},
    ),
    "lane_drop": (
        MAIN | {"a": (-40, 0)},
        motorway(2, 2, 1),
        {"bc cd": ((1, 0),)},
        {"ab bc cd": 200},
        {"ab bc cd": 650},
    ),
    "weave": (
        MAIN | {"r": (-20, -36), "x": (480, -28)},
        motorway(2, 3, 2) | {"rb": RAMP, "cx": RAMP},
        {"ab bc": ((0, 1), (1, 2)), "rb bc": ((0, 0),), "bc cd": ((1, 0), (2, 1)), "bc cx": ((0, 0),)},
        {"rb bc cd": 220},
        {"ab bc cd": 1100, "ab bc cx": 280},
    ),
    "roundabout": roundabout(),
    "priority": junction("priority"),
    "lights": junction("traffic_light"),
}


def document(root, children):
    element = etree.Element(root)
    for tag, attributes in children:
        etree.SubElement(element, tag, {key: str(value) for key, value in attributes.items()})
    return element


def write(file, element):
    file.write_bytes(etree.tostring(element, pretty_print=True))


def make(name, nodes, edges, links, ego_flows, other_flows):
    plain = {
        "node": [
            ("node", dict(zip(("id", "x", "y", "type"), (key, *place), strict=False)))
            for key, place in nodes.items()
        ],
        "edge": [
            ("edge", {"id": key, "from": key[0], "to": key[1], "width": 3.5} | own)
            for key, own in edges.items()
        ],
        "connection": [
            (
                "connection",
                dict(zip(("from", "to", "fromLane", "toLane"), (*pair.split(), *lanes), strict=True)),
            )
            for pair, connected in links.items()
            for lanes in connected
        ],
    }
    with tempfile.TemporaryDirectory() as folder:
        command = [
            Path(sumo.SUMO_HOME, "bin", "netconvert"),
            "--no-turnarounds",
            "--default.junctions.radius",
            "7",
        ]
        for kind, children in plain.items():
            write(Path(folder, kind), document(f"{kind}s", children))
            command += [f"--{kind}-files", kind]
        subprocess.run([*command, "--no-warnings", "-o", "net"], cwd=folder, check=True)
        write(
            FOLDER / f"{name}.net.xml",
            etree.parse(Path(folder, "net"), etree.XMLParser(remove_comments=True)).getroot(),
        )
    flows = [("ego", *flow) for flow in ego_flows.items()] + [("car", *flow) for flow in other_flows.items()]
    routes = document("routes", [("vType", {"id": kind}) for kind in ("ego", "car")])
    etree.SubElement(routes[0], "param", key="epsilon.ego", value="true")
    for k, (kind, route, hourly) in enumerate(flows):
        lane = "0" if kind == "ego" else "random"
        flow = etree.SubElement(
            routes,
            "flow",
            id=f"{kind}{k}",
            type=kind,
            begin="0",
            end="3600",
            period=f"exp({hourly / 3600:.4f})",
        )
        flow.attrib.update({"departLane": lane, "departSpeed": "max"})
        etree.SubElement(flow, "route", edges=route)
    write(FOLDER / f"{name}.rou.xml", routes)
    inputs = [("net-file", {"value": f"{name}.net.xml"}), ("route-files", {"value": f"{name}.rou.xml"})]
    write(FOLDER / f"{name}.sumocfg", document("configuration", inputs))


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for network_name, network in NETWORKS.items():
        make(network_name, *network)
