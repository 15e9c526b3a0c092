"""The folder `out`: one writer at a time, one configuration, and episodes that appear whole or not at all."""

import contextlib
import itertools
import shutil
from collections.abc import Collection, Mapping
from pathlib import Path

import filelock

from epsilon.core.errors import InputError
from epsilon.evaluation.manifest import (
    CONFIG,
    MANIFEST,
    UNUSABLE,
    Fingerprint,
    Manifest,
    read_fingerprint,
    read_manifest,
)
from epsilon.evaluation.results import Summary, is_current, is_judged, read_summary, rescore
from epsilon.reporting.ledger import MAIN_FILES, Ledger, not_ours

RETIRED = "retired"
NAMED = 3  # of the files that have changed

Fingerprints = Mapping[str, Fingerprint]  # by variant


class Store:
    """Enter it to hold the folder's lock. The system frees the lock if the process is killed."""

    def __init__(self, folder: Path, fingerprints: Fingerprints, code: Fingerprint | None = None) -> None:
        self.folder = folder
        self._episodes = folder / "episodes"
        self._manifest = Manifest(fingerprints, code or {})
        self._lock = filelock.FileLock(folder / ".lock")

    def __enter__(self) -> "Store":
        if self.folder.is_dir():
            self._spare_users_files()
        try:
            self._episodes.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            raise InputError(f"out: {self.folder} cannot be a folder for results: {error.strerror}") from None
        try:
            self._lock.acquire(timeout=0)
        except filelock.Timeout:
            raise InputError(f"another run is writing to {self.folder}; wait, or give another out=") from None
        try:
            self._claim()
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    @property
    def empty(self) -> bool:
        return not any(not path.name.startswith(".") for path in self._episodes.iterdir())

    def path(self, name: str) -> Path:
        return self._episodes / name

    def finished(self, name: str) -> Summary | None:
        """The summary of an episode that was run to its end. Raises `InputError` for a damaged one."""
        folder = self.path(name)
        if not folder.exists():
            return None
        summary = read_summary(folder)
        if not is_judged(summary):
            return None
        if not (folder / CONFIG).is_file():
            raise InputError(f"{folder}: config.yaml is missing")
        return summary if is_current(folder, summary) else rescore(folder)

    def check_fingerprint(self, name: str, fingerprint: Mapping[str, str]) -> None:
        """Of a data set's episode, which carries its own, so that the manifest stays small."""
        stored = read_fingerprint(self.path(name))
        if stored is not None and (difference := _difference({name: stored}, {name: fingerprint})):
            raise InputError(f"{self.path(name)} has another configuration ({difference}); give another out=")

    def put(self, name: str, files: Mapping[str, bytes]) -> None:
        """Add an episode, or replace an earlier attempt once the new one is whole."""
        draft, earlier = self.path(f".{name}.new"), self.path(f".{name}.old")
        try:
            draft.mkdir()
            for file, content in files.items():
                (draft / file).parent.mkdir(parents=True, exist_ok=True)
                (draft / file).write_bytes(content)
            with contextlib.suppress(FileNotFoundError):
                self.path(name).rename(earlier)
            draft.rename(self.path(name))
        except OSError as error:
            cause = f"{error.strerror}. Finished episodes are kept, and the same out= resumes"
            raise OSError(error.errno, cause, str(self.path(name))) from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        shutil.rmtree(earlier, ignore_errors=True)

    def plan(self, names: Collection[str]) -> None:
        """Say which episodes the folder should hold, so that a report knows which are missing."""
        self._manifest.planned, self._manifest.open_ended = list(names), False
        self._manifest.write(self.folder)

    def retire_all_but(self, variants: Collection[str]) -> int:
        """Move the other variants' episodes out of every report. Returns their number."""
        stale = [
            path for path in self._episodes.glob("[!.]*") if path.name.rpartition("-seed")[0] not in variants
        ]
        for path in stale:
            places = (self.folder / RETIRED / (path.name + f".{k}" * bool(k)) for k in itertools.count())
            place = next(place for place in places if not place.exists())
            place.parent.mkdir(exist_ok=True)
            path.rename(place)
        return len(stale)

    def _spare_users_files(self) -> None:
        Ledger(self.folder).check(*MAIN_FILES)
        if not any(self._episodes.glob("[!.]*")) and read_manifest(self.folder) is None:
            for name in (MANIFEST, UNUSABLE, "search.json", "tuning.csv"):
                if (self.folder / name).exists():
                    raise not_ours(self.folder / name)

    def _claim(self) -> None:
        if not self.empty and (objection := self._objection(read_manifest(self.folder))):
            raise InputError(f"{self.folder} {objection}; give another out=")
        self._manifest.write(self.folder)
        for ending in ("new", "old"):  # left by a run that was killed
            for leftover in self._episodes.glob(f".*.{ending}"):
                shutil.rmtree(leftover, ignore_errors=True)

    def _objection(self, stored: Manifest | None) -> str | None:
        """Why new episodes must not be pooled with those that are there."""
        wanted = self._manifest
        if stored is None:
            return f"has episodes, but its {MANIFEST} is missing or damaged"
        if stored.format_version < wanted.format_version:
            return "was written by an earlier release, whose episodes are not those of this one"
        if difference := _difference(stored.variants, wanted.variants):
            return f"holds another configuration ({difference})"
        if changed := _changed(stored.code, wanted.code):
            more = f" and {len(changed) - NAMED} more" if len(changed) > NAMED else ""
            return f"holds episodes of other code (changed since: {', '.join(changed[:NAMED])}{more})"
        return None


def _changed(stored: Fingerprint, wanted: Fingerprint) -> list[str]:
    return [key for key in {**wanted, **stored} if stored.get(key) != wanted.get(key)]


def _difference(stored: Fingerprints, wanted: Fingerprints) -> str | None:
    for name, sections in wanted.items():
        if name not in stored:
            return f"it has no {name}"
        if changed := _changed(stored[name], sections):
            return f"it differs in {' and '.join(changed)}"
    return next((f"it also has {name}" for name in stored if name not in wanted), None)
