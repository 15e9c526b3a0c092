"""What a folder of results knows about itself: what it was made from, and what it should hold."""

import dataclasses
import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.documents import replacing
from epsilon.evaluation.recording.files import NewerFormatError
from epsilon.evaluation.results import Summary

FORMAT_VERSION = 2  # 2 added the plan, and lists the code module by module
MANIFEST = "manifest.json"
UNUSABLE = "unusable.txt"
CONFIG = "config.yaml"
FINGERPRINT = "fingerprint.json"  # of an episode whose variant the manifest does not list

Fingerprint = Mapping[str, str]  # a digest of each thing that decides a result, by its name

_CONDITIONS = ("scenario", "planner", "backend", "aggressiveness", "perception", "map", "drivers", "varied")


@dataclass
class Manifest:
    variants: Mapping[str, Fingerprint]
    code: Fingerprint = field(default_factory=dict)  # by module
    planned: list[str] = field(default_factory=list)  # the episodes that the last command asked for
    open_ended: bool = True  # it has not come to know all of them
    format_version: int = FORMAT_VERSION

    def write(self, folder: Path) -> None:
        with replacing(folder / MANIFEST) as stream:
            stream.write(json.dumps(dataclasses.asdict(self), indent=1).encode())


def read_manifest(folder: Path) -> Manifest | None:
    """None if the file is missing, damaged or not one of ours."""
    try:
        stored = json.loads((folder / MANIFEST).read_bytes())
        if (version := int(stored["format_version"])) <= FORMAT_VERSION:
            variants = {name: dict(sections) for name, sections in stored["variants"].items()}
            if version == 1:
                return Manifest(variants, open_ended=False, format_version=version)
            planned = [str(name) for name in stored["planned"]]
            return Manifest(variants, dict(stored["code"]), planned, bool(stored["open_ended"]))
    except (OSError, ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        return None
    raise NewerFormatError(
        f"{folder / MANIFEST}: format_version {version} is newer than this release reads ({FORMAT_VERSION})"
    )


def read_fingerprint(episode: Path) -> Fingerprint | None:
    try:
        return dict(json.loads((episode / FINGERPRINT).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def episode_folder(folder: Path) -> Path:
    """`folder` itself, or its episode if it is the `out` of a run that has only one."""
    stored = sorted((folder / "episodes").glob("[!.]*"))
    if len(stored) > 1:
        raise InputError(f"{folder} has {len(stored)} episodes; name one, such as {stored[0]}")
    return stored[0] if stored else folder


@dataclass(frozen=True)
class Shortfall:
    """What a folder should hold, and does not."""

    missing: list[str] = field(default_factory=list)  # planned episodes that have no folder
    open_ended: bool = False  # the run stopped before it knew all its episodes, so more may be missing
    unusable: list[str] = field(default_factory=list)  # why each scenario file that was left out was


def read_shortfall(folder: Path) -> Shortfall:
    try:
        unusable = (folder / UNUSABLE).read_text("utf-8", errors="replace").splitlines()
    except FileNotFoundError:
        unusable = []
    except OSError as error:
        raise InputError(f"{folder / UNUSABLE}: cannot be read: {error.strerror}") from None
    if (manifest := read_manifest(folder)) is None:
        return Shortfall([], (folder / MANIFEST).exists(), unusable)
    present = {path.name for path in folder.glob("episodes/*")}
    return Shortfall(
        [name for name in manifest.planned if name not in present], manifest.open_ended, unusable
    )


def find_copies(folder: Path, summaries: Iterable[Summary]) -> dict[str, str]:
    """The episodes that are the same sample as another, each with that other's name.

    Each summary has `episode`, the name of its folder. The original is one that ran to its end, if any did.
    """

    def precedence(summary: Summary) -> tuple[bool, bool, int, str]:
        name, cut_short = summary["episode"], summary["status"] == "error" or bool(summary.get("stopped"))
        return cut_short, not name.endswith(f"-seed{summary['seed']}"), len(name), name

    originals: dict[bytes, str] = {}
    copies = {}
    for summary in sorted(summaries, key=precedence):
        name = summary["episode"]
        if (original := originals.setdefault(_sample(folder / "episodes" / name, summary), name)) != name:
            copies[name] = original
    return copies


def _sample(episode: Path, summary: Summary) -> bytes:
    """The configuration has the seed that was really used, and the values that a search chose."""
    try:
        drawn = (episode / CONFIG).read_bytes()
    except OSError:
        drawn = f"{summary['seed']} {summary.get('recorded_ego')} {summary['command']}".encode(
            errors="replace"
        )
    person = (
        summary.get("checksum") if summary.get("interactive") else None
    )  # nobody presses keys twice alike
    labels = json.dumps([person, *(summary.get(name) for name in _CONDITIONS)], sort_keys=True)
    return hashlib.sha256(labels.encode() + drawn).digest()[:16]
