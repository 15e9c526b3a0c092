"""An episode's folder: the recording, and `summary.json` with its scores."""

import functools
import json
import platform
import zlib
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from types import UnionType
from typing import Any

from epsilon.evaluation.metrics import METRICS_VERSION, score
from epsilon.evaluation.recording import FORMAT_VERSION, Recording, files
from epsilon.evaluation.recording.scene import stored_setup
from epsilon.formats.recorded.reference import Reference

__all__ = ["Summary", "is_current", "is_judged", "read_summary", "rescore", "summarise", "write_episode"]

Summary = Mapping[str, Any]

CARS = "cars"
STATUSES = ("completed", "collision", "off_road", "error")
_REQUIRED: Mapping[str, type | UnionType] = {
    **dict.fromkeys(("scenario", "planner", "backend", "command"), str),
    "aggressiveness": int | float | None,
    "seed": int,
    "success": bool,
    "varied": dict,
}
_LABELS = (
    "scenario",
    "planner",
    "backend",
    "aggressiveness",
    "seed",
    "perception",
    "map",
    "drivers",
    "varied",
)
_PACKAGES = ("epsilon-carla", "numpy", "numba", "scipy", "osqp", "carla", "torch")


def write_episode(recording: Recording, folder: Path, cars: Mapping[int, Recording] = {}) -> Summary:
    """Score the episode and write its files into an existing folder, `summary.json` last.

    The other `cars` that planners drove get folders of their own inside it, by id.
    """
    verdicts = {}
    for actor, own in cars.items():
        (folder / CARS / str(actor)).mkdir(parents=True)
        verdicts[actor] = write_episode(own, folder / CARS / str(actor))
    summary = _summarise(recording, _software()) | _of_cars(verdicts)  # first, as it needs the most memory
    contents = recording.contents()
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    summary["checksum"] = _checksum(summary, contents.values())
    (folder / files.SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", encoding="ascii")
    return summary


def summarise(recording: Recording, cars: Mapping[int, Recording] = {}) -> Summary:
    """As `write_episode`, with no files and so no checksum."""
    verdicts = {actor: summarise(own) for actor, own in cars.items()}
    return _summarise(recording, dict(_software())) | _of_cars(verdicts)


def read_summary(folder: Path) -> Summary:
    """Raises `InputError` if it is missing, damaged or of a newer format."""
    summary = files.read_versioned(folder / files.SUMMARY)
    with files.reading(folder / files.SUMMARY):
        if summary["status"] not in STATUSES:
            raise ValueError("its status is unknown")
        for name, kind in _REQUIRED.items():
            if not isinstance(summary[name], kind):
                raise ValueError(f"its {name} is of the wrong type")
    return summary


def is_judged(summary: Summary) -> bool:
    """Does it say something about the planner? Otherwise it is left out of the means, and is run again."""
    by_others = summary["status"] == "error" and summary.get("failed_part") != "planner"
    return not (by_others or summary.get("stopped"))


def is_current(folder: Path, summary: Summary) -> bool:
    """Are these the scores that this release gives to the files as they are now?"""
    try:
        checksum = _checksum(summary, (files.read_bytes(folder / name) for name in files.RECORDING_FILES))
    except (OSError, ValueError):
        return False
    return summary.get("metrics_version") == METRICS_VERSION and summary.get("checksum") == checksum


def rescore(folder: Path) -> Summary:
    """The summary with its scores computed afresh. Its labels are kept, and the folder is left as it is."""
    stored, recording = read_summary(folder), Recording.read(folder)
    with files.reading(folder):
        fresh = _summarise(recording, stored.get("software", {}))
        fresh |= _of_cars({int(car.name): rescore(car) for car in folder.glob(f"{CARS}/[0-9]*")})
    return fresh | {name: stored[name] for name in ("format_version", *_LABELS, "command") if name in stored}


def _summarise(recording: Recording, software: Mapping[str, str]) -> dict[str, Any]:
    setup, scene = stored_setup(recording.setup), recording.scene
    return {
        "format_version": FORMAT_VERSION,
        **{name: setup[name] for name in _LABELS},
        "abilities": setup["abilities"],
        **{name: setup[name] for name in ("road_kind", "complications") if setup[name]},
        **_recorded_labels(recording.setup.reference),
        **score(recording),
        "interactive": bool(scene.inputs) or scene.stopped,
        "stopped": scene.stopped,
        "error": scene.error,
        "failed_part": scene.failed_part,
        "command": setup["command"],
        "unknown_signs": scene.unknown_signs,
        "details": setup["details"],
        "software": software,
        "metrics_version": METRICS_VERSION,
    }


def _of_cars(verdicts: Mapping[int, Summary]) -> dict[str, Any]:
    if not verdicts:
        return {}
    failures = [
        f"car {actor}: {own['failure']}" for actor, own in sorted(verdicts.items()) if not own["success"]
    ]
    return {
        "planned_cars": len(verdicts),
        "planned_cars_failed": len(failures),
        "planned_car_failures": failures,
    }


def _recorded_labels(reference: Reference | None) -> Summary:
    if reference is None:
        return {}
    return {
        "data_set": reference.data_set,
        "recorded_ego": reference.ego,
        "recorded_traffic": reference.traffic,
        "held_out": reference.held_out,
    }


def _checksum(summary: Summary, contents: Iterable[bytes]) -> str:
    """CRC-32 of the scores and of the recording's files. It finds damage, not forgery."""
    apart = (*_LABELS, "command", "checksum")  # relabelling an episode does not change its scores
    fields = json.dumps({name: value for name, value in summary.items() if name not in apart}, sort_keys=True)
    checksum = zlib.crc32(fields.encode("ascii"))
    for content in contents:
        checksum = zlib.crc32(content, checksum)
    return f"{checksum:08x}"


@functools.cache
def _software() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return versions
