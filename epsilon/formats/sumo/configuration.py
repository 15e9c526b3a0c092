"""A `.sumocfg` file, less all that would write a file or open a port."""

import functools
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from epsilon.core.errors import InputError
from epsilon.documents.xml import Element, read_xml
from epsilon.road.files import map_name
from epsilon.road.sumo.assemble import SumoMap, assemble
from epsilon.road.sumo.network import read_network

INPUTS = {
    "net-file": ("net", "n"),
    "route-files": ("routes", "r"),
    "additional-files": ("additional", "a"),
    "weight-files": ("weights", "w"),
}
# Options that say how traffic behaves, by the beginnings of their names.
BEHAVIOUR = (
    *("begin", "scale", "lateral-resolution", "lanechange.", "carfollow", "default.", "step-method", "tls."),
    *(
        "ignore-",
        "max-",
        "random-depart",
        "eager-insert",
        "emergency-insert",
        "time-to-impatience",
        "route-steps",
    ),
    *(
        "pedestrian.model",
        "pedestrian.striping",
        "persontrip.",
        "routing-algorithm",
        "weights.",
        "device.rerouting.",
    ),
)
# Options that we set ourselves, or that change no traffic.
OURS = ("seed", "random", "end", "step-length", "collision.", "time-to-teleport", "threads", "xml-validation")
SILENT = (
    "output",
    "log",
    "verbose",
    "warning",
    "gui",
    "statistic",
    "save-state",
    "dump",
    "precision",
    "remote-port",
)
READ_BY = ("rerouter", "variableSpeedSign", "calibrator")  # elements whose `file` is an input


@dataclass(frozen=True, eq=False)
class Configuration:
    inputs: dict[str, list[Path]]  # by option
    options: dict[str, str]
    skipped: list[str]  # options that might have changed the traffic

    @functools.cached_property
    def map(self) -> SumoMap:
        (file,) = self.inputs["net-file"]
        additional = map(_root, self.inputs.get("additional-files", ()))
        try:
            return assemble(read_network(read_xml(file, "net"), additional), map_name(file))
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from None

    def arguments(self, folder: Path) -> dict[str, object]:
        """SUMO's options. Additional files are copied into `folder`, with their detectors' output
        turned off.
        """
        inputs = dict(self.inputs)
        if additional := inputs.get("additional-files"):
            inputs["additional-files"] = [folder / f"{k}.add.xml" for k in range(len(additional))]
            for file, copy in zip(additional, inputs["additional-files"], strict=True):
                copy.write_bytes(etree.tostring(_without_output(file)))
        return {**self.options, **{name: ",".join(map(str, files)) for name, files in inputs.items()}}


def read_configuration(file: Path) -> Configuration:
    names = {alias: name for name, aliases in INPUTS.items() for alias in (name, *aliases)}
    inputs, options, skipped = {}, {}, []
    for element in read_xml(file, "configuration", "sumoConfiguration").iter():
        name, value = element.tag, element.get("value", element.get("v"))
        if value is None or any(word in name for word in SILENT) or name in OURS[:2]:
            continue
        if name in names:
            listed = (each.strip().replace("\\", "/") for each in value.split(","))
            inputs[names[name]] = [(file.parent / each).resolve() for each in listed if each]
        elif name.startswith(BEHAVIOUR):
            options[name] = value
        elif not name.startswith(OURS):
            skipped.append(name)
    if len(inputs.get("net-file", ())) != 1:
        raise InputError("it must name one net-file")
    if missing := [each for files in inputs.values() for each in files if not each.is_file()]:
        raise InputError(f"it names {missing[0]}, which is not there")
    return Configuration({name: files for name, files in inputs.items() if files}, options, skipped)


def _root(file: Path) -> Element:
    try:
        return read_xml(file)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def _without_output(file: Path, depth: int = 0) -> Element:
    root = _root(file)
    for element in list(root.iter()):
        parent = element.getparent()
        for name in ("file", "output", "dest"):
            if (value := element.get(name)) is not None:
                is_input = name == "file" and element.tag in READ_BY
                element.set(name, str(file.parent / value) if is_input else "NUL")
        if element.tag == "param" and element.get("key", "").endswith("file"):
            element.set("value", "NUL")
        if element.tag == "include" and parent is not None:
            if depth > 8:
                raise InputError(f"{file.name} includes itself")
            place = parent.index(element)
            parent[place : place + 1] = list(
                _without_output(file.parent / element.get("href", ""), depth + 1)
            )
    root.attrib.clear()
    return root
