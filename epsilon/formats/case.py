"""A YAML file that stands for one run of a file in another format, such as a failure that a search found."""

import contextlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from epsilon.core.errors import InputError
from epsilon.documents import Duration, Quantity, decode_text, read_document
from epsilon.documents.reader import MAX_BYTES

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Case:
    format_version: int = FORMAT_VERSION
    description: str = ""
    based_on: str  # a path, from this file's folder
    settings: dict[str, Any] = field(default_factory=dict)  # overrides, such as `parameters.NAME`
    duration: Duration | None = None
    seed: Annotated[int, Quantity("", 0, 2**32 - 1)] | None = None  # if set, it replaces the run's seed


def read_case(file: Path) -> Case | None:
    """None for any other file, whose own reader then says what is wrong with it."""
    text = ""
    with contextlib.suppress(OSError, ValueError, InputError):
        if file.is_file() and file.stat().st_size <= MAX_BYTES:
            text = decode_text(file.read_bytes())
    is_case = re.search(r"""(?:^|[\r\n{,])\s*["']?based[_ -]on["']?\s*:""", text, re.IGNORECASE)
    return read_document(file, Case) if is_case else None
