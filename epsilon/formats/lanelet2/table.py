"""A CSV file of tracks, with its columns by name, as a program or a spreadsheet saves it."""

import gzip
import io
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from epsilon.core.arrays import Floats
from epsilon.core.errors import InputError
from epsilon.documents import decode_text, fold
from epsilon.documents.text import quote
from epsilon.formats.recorded.log import FARTHEST, MOST_STATES

LARGEST_FILE = 400_000_000  # bytes, unpacked


def read_table(file: Path) -> pd.DataFrame:
    """All cells are text, and the index is each row's line in the file."""
    try:
        with (gzip.open if file.suffix.lower() == ".gz" else open)(file, "rb") as stream:
            raw = stream.read(LARGEST_FILE + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"it cannot be read: {error}") from None
    if len(raw) > LARGEST_FILE:
        raise InputError(f"it is larger than the limit of {LARGEST_FILE // 10**6} MB")
    lines = decode_text(raw).lstrip("\ufeff").splitlines()
    first = next(
        (k for k, line in enumerate(lines) if line.strip(",;\t ") and not line.startswith("sep=")), None
    )
    if first is None:
        raise InputError("the file is empty")
    if len(lines) > MOST_STATES:
        raise InputError(f"it has more than the limit of {MOST_STATES:,} rows")
    separator = max(",;\t|", key=lines[first].count)
    try:
        options = {"dtype": str, "keep_default_na": False, "skip_blank_lines": False, "header": None}
        table = pd.read_csv(
            io.StringIO("\n".join(lines)), sep=separator, skiprows=first, skipinitialspace=True, **options
        )
    except pd.errors.ParserError as error:
        raise InputError(" ".join(str(error).split())) from None
    table = table.fillna("").apply(lambda column: column.str.strip())
    table.index, table.columns = table.index + first + 1, [fold(name) for name in table.iloc[0]]
    table = table.iloc[1:, table.columns != ""]
    if table.columns.has_duplicates:
        raise InputError(f"the column {table.columns[table.columns.duplicated()][0]!r} is there twice")
    table.attrs["decimal_comma"] = separator != ","
    return table[(table != "").any(axis=1)]


def numbers(table: pd.DataFrame, name: str, optional: bool = False) -> Floats:
    """NaN where an optional column is empty or missing."""
    if name not in table:
        return np.full(len(table), np.nan)
    cells = table[name].str.replace(",", ".") if table.attrs["decimal_comma"] else table[name]
    values = pd.to_numeric(cells, errors="coerce").to_numpy(np.float64)
    is_blank = cells.str.lower().isin(("", "nan")).to_numpy() & optional
    limit = np.inf if name == "timestamp_ms" else FARTHEST
    if (wrong := np.flatnonzero(~(np.abs(values) < limit) & ~is_blank)).size:
        raise InputError(
            f"line {table.index[wrong[0]]}: {name} is {quote(table[name].iloc[wrong[0]])}, not a "
            "usable number"
        )
    return np.asarray(values)
