"""The folder `out`: one writer at a time, one configuration, and episodes that appear whole or not at all."""

import contextlib
import json
import shutil
from collections.abc import Mapping
from pathlib import Path

import filelock

from epsilon.core.errors import InputError
from epsilon.evaluation.results import Summary, is_current, is_judged, read_summary, rescore

FORMAT_VERSION = 1
FINGERPRINT = "fingerprint.json"

Fingerprints = Mapping[str, Mapping[str, str]]  # for each variant, a digest of each section of its settings


class Store:
    """Enter it to hold the folder's lock. The system frees the lock if the process is killed."""

    def __init__(self, folder: Path, fingerprints: Fingerprints, code: str = "") -> None:
        self.folder = folder
        self.code_changed = False  # do its episodes come from other source code than `code`, a digest?
        self._code = code
        self._episodes = folder / "episodes"
        self._manifest = folder / "manifest.json"
        self._fingerprints = fingerprints
        self._lock = filelock.FileLock(folder / ".lock")

    def __enter__(self) -> "Store":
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
        if not (folder / "config.yaml").is_file():
            raise InputError(f"{folder}: config.yaml is missing")
        return summary if is_current(folder, summary) else rescore(folder)

    def check_fingerprint(self, name: str, fingerprint: Mapping[str, str]) -> None:
        """Of a data set's episode, which carries its own, so that the manifest stays small."""
        try:
            stored = dict(json.loads((self.path(name) / FINGERPRINT).read_bytes()))
        except (OSError, ValueError, TypeError):
            return
        if difference := _difference({name: stored}, {name: fingerprint}):
            raise InputError(f"{self.path(name)} has another configuration ({difference}); give another out=")

    def put(self, name: str, files: Mapping[str, bytes]) -> None:
        """Add an episode, or replace an earlier attempt once the new one is whole."""
        draft, earlier = self.path(f".{name}.new"), self.path(f".{name}.old")
        try:
            draft.mkdir()
            for file, content in files.items():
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

    def _claim(self) -> None:
        if self.empty:
            manifest = {"format_version": FORMAT_VERSION, "code": self._code, "variants": self._fingerprints}
            self._manifest.write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        elif difference := _difference(self._read_manifest(), self._fingerprints):
            raise InputError(f"{self.folder} holds another configuration ({difference}); give another out=")
        for ending in ("new", "old"):  # left by a run that was killed
            for leftover in self._episodes.glob(f".*.{ending}"):
                shutil.rmtree(leftover, ignore_errors=True)

    def _read_manifest(self) -> Fingerprints:
        try:
            manifest = json.loads(self._manifest.read_bytes())
            version = int(manifest["format_version"])
            if version <= FORMAT_VERSION:
                self.code_changed = manifest["code"] != self._code
                return {name: dict(sections) for name, sections in manifest["variants"].items()}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            cause = "is missing or damaged, so the episodes beside it cannot be added to"
            raise InputError(f"{self._manifest} {cause}; give another out=") from None
        raise InputError(
            f"{self._manifest}: format_version {version} is newer than this release reads ({FORMAT_VERSION})"
        )


def episode_folder(folder: Path) -> Path:
    """`folder` itself, or its episode if it is the `out` of a run that has only one."""
    stored = sorted((folder / "episodes").glob("[!.]*"))
    if len(stored) > 1:
        raise InputError(f"{folder} has {len(stored)} episodes; name one, such as {stored[0]}")
    return stored[0] if stored else folder


def _difference(stored: Fingerprints, wanted: Fingerprints) -> str | None:
    for name, sections in wanted.items():
        if name not in stored:
            return f"it has no {name}"
        if changed := [
            key for key in {**sections, **stored[name]} if stored[name].get(key) != sections.get(key)
        ]:
            return f"it differs in {' and '.join(changed)}"
    return next((f"it also has {name}" for name in stored if name not in wanted), None)
