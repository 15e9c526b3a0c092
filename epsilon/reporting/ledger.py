"""Which files of a folder a report wrote, so that it replaces all of those and none of the user's."""

import contextlib
import json
import re
from collections.abc import Iterable
from pathlib import Path

from epsilon.core.errors import InputError
from epsilon.documents import replacing

FORMAT_VERSION = 1
LEDGER = ".report.json"
MAIN_FILES = ("episodes.csv", "junit.xml", "report.html")

_NAME = re.compile(r"((tables|figures)/)?[^./\\:][^/\\:]*")  # nothing that leads out of the folder
_OUR_TABLE = re.compile(rb"(\xef\xbb\xbf)?episode,format_version,")


class Ledger:
    """Enter it to write a report. Nothing of the report before stays beside the new one."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._written: set[str] = set()
        listed = _read(folder / LEDGER)
        self._ours = listed or set()
        self._unlisted = listed is None and _holds_a_report(folder)  # as releases without a ledger left it

    def __enter__(self) -> "Ledger":
        self.check(*MAIN_FILES)
        return self

    def __exit__(self, *_: object) -> None:
        if self._written:
            self.remove_others()

    def check(self, *names: str) -> None:
        for name in names:
            file = self._folder / name
            if not (name in self._ours or self._unlisted) and (file.exists() or file.is_symlink()):
                raise not_ours(file)

    def write(self, name: str, pieces: Iterable[str | bytes]) -> None:
        """`name` is a file of the folder, of `tables/` or of `figures/`."""
        self.check(name)
        if name not in self._ours:
            self._save(self._ours | {name})
        with replacing(self._folder / name) as stream:
            for piece in pieces:
                stream.write(piece if isinstance(piece, bytes) else piece.encode("utf-8", "backslashreplace"))
        self._written.add(name)

    def remove_others(self) -> None:
        """Remove the files of reports, but for those that this one has written."""
        if outdated := self._ours - self._written:
            for name in outdated:
                (self._folder / name).unlink(missing_ok=True)
            self._save(set(self._written))

    def _save(self, names: set[str]) -> None:
        self._ours = names
        with replacing(self._folder / LEDGER) as stream:
            stream.write(json.dumps({"format_version": FORMAT_VERSION, "files": sorted(names)}).encode())


def not_ours(file: Path) -> InputError:
    return InputError(
        f"{file} was not written by epsilon and would be overwritten; move it, or write elsewhere"
    )


def _read(file: Path) -> set[str] | None:
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        return {name for name in json.loads(file.read_bytes())["files"] if _NAME.fullmatch(name)}
    return None


def _holds_a_report(folder: Path) -> bool:
    with contextlib.suppress(OSError), (folder / "episodes.csv").open("rb") as file:
        return bool(_OUR_TABLE.match(file.read(64)))
    return False
