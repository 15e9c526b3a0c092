"""Text as people save and type it: encodings, letter case and near misses."""

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from epsilon.core.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
UNREADABLE = "\N{REPLACEMENT CHARACTER}"
LONGEST_ACCENT_RUN = 2
NAMES_LISTED = 24
CHARACTERS_QUOTED = 60


def marked_encoding(raw: bytes) -> str | None:
    """The encoding that a byte-order mark names. Without one, UTF-16 shows by its zero bytes."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and 0 in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return encoding


def decode_text(raw: bytes) -> str:
    """Follows a byte-order mark. Without one: UTF-16 if it looks so, else UTF-8.

    Bytes that are not UTF-8 are read as Windows-1252, or become `UNREADABLE` where that is unlikely.
    """
    encoding = marked_encoding(raw)
    try:
        return raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"this is not text: it starts like {encoding}, and goes on otherwise") from None
        return re.sub("[\udc80-\udcff]+", _western, raw.decode("utf-8", "surrogateescape"))


def _western(stray: re.Match[str]) -> str:
    """Western text has an accent here and there. Whole words of such bytes are in some other code page."""
    raw = stray[0].encode("utf-8", "surrogateescape")
    return raw.decode("cp1252", "replace") if len(raw) <= LONGEST_ACCENT_RUN else UNREADABLE * len(raw)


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
