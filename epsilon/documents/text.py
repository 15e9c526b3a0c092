"""Text as people save and type it: encodings, letter case and near misses."""

import difflib
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import charset_normalizer

from epsilon.core.errors import InputError

# A few accents are too little to tell more code pages apart: among all, "Peña" is taken for Chinese.
ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1251", "cp932"]
NAMES_LISTED = 24
CHARACTERS_QUOTED = 60


def decode_text(raw: bytes) -> str:
    found = charset_normalizer.from_bytes(raw, cp_isolation=ENCODINGS).best()
    if found is None:
        raise InputError("this is not text, or its encoding cannot be told; save the file as UTF-8")
    return str(found)


def fold(name: str) -> str:
    """One spelling for names that differ in letter case, in how accents are stored, or in - and _."""
    return unicodedata.normalize("NFKC", name).strip().casefold().replace("-", "_").replace(" ", "_")


def quote(text: str) -> str:
    """A user's text, short and on one line, for a message."""
    return repr(text if len(text) <= CHARACTERS_QUOTED else text[:CHARACTERS_QUOTED] + "...")


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else the choices."""
    names = {fold(option): option for option in known}
    if nearest := difflib.get_close_matches(fold(name)[:CHARACTERS_QUOTED], names, n=1):
        return f"did you mean {names[nearest[0]]!r}?"
    if not names:
        return "there is none to choose from"
    more = ", ..." if len(names) > NAMES_LISTED else ""
    return f"choose from {', '.join(list(names.values())[:NAMES_LISTED])}{more}"


def no_such_file(path: Path) -> str:
    """The end of a message about a missing file, with the nearest of its kind in the same folder."""
    try:
        names = [file.name for file in path.parent.iterdir() if fold(file.suffix) == fold(path.suffix)]
    except (OSError, ValueError):
        names = []
    stems = {fold(Path(name).stem): name for name in names if name != path.name}
    nearest = difflib.get_close_matches(fold(path.stem), stems, n=1)
    return f"no such file; did you mean {stems[nearest[0]]!r}?" if nearest else "no such file"
