"""Arrays that change from tick to tick, packed small: rounded, differenced twice and deflated.

A series is cut into blocks of ticks. Each block is one msgpack entry of a zip archive, so a long drive costs
only its compressed size in memory, and a replay can jump to any tick.
"""

import io
import weakref
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import msgpack
import numpy as np
from numpy.typing import ArrayLike, NDArray

from epsilon.core.arrays import Floats, Ints
from epsilon.core.compiled import compiled

BLOCK_TICKS = 100
LARGEST_BLOCK = 2**28  # bytes once inflated; 200 cars fill a hundredth of this

Steps = Mapping[str, float]  # each column's rounding step; 0 keeps its values exact
Copy = tuple[tuple[int, ...], bytes]  # an array's shape and values

_ESCAPE = -128  # stands for a difference that does not fit in a byte
_MISSING = 2.0**52  # stands for NaN and infinity, in steps


@dataclass(frozen=True, eq=False)
class Block:
    """R rows of a series. A column's arrays lie end to end, each with its first axis running fastest."""

    ticks: Ints  # (R,)
    values: Mapping[str, Floats]
    shapes: Mapping[str, Ints]  # (R, dimensions)
    starts: Mapping[str, Ints]  # (R + 1,), where each row begins in `values`
    labels: list[Any]  # (R,), text that goes with the row

    def row(self, row: int) -> dict[str, Floats]:
        return {
            name: values[self.starts[name][row] : self.starts[name][row + 1]].reshape(
                self.shapes[name][row], order="F"
            )
            for name, values in self.values.items()
        }


def copies_of(arrays: Iterable[ArrayLike]) -> list[Copy]:
    """A row for `ArchiveWriter`. It is a copy, because the stages reuse their buffers."""
    return [((array := np.asarray(item, np.float64, "F")).shape, array.tobytes("F")) for item in arrays]


class ArchiveWriter:
    def __init__(self, steps: Mapping[str, Steps]) -> None:
        self._steps = steps
        self._buffer = io.BytesIO()
        self._archive = zipfile.ZipFile(self._buffer, "w")
        weakref.finalize(self, self._archive.close)  # if abandoned, before its buffer is closed
        self._block = 0
        self._rows: dict[str, list[tuple[int, list[Copy], Any]]] = {series: [] for series in steps}

    def add(self, series: str, tick: int, arrays: list[Copy], label: Any = None) -> None:
        """Append a row, with its arrays in the order of the series' columns. Ticks never go back."""
        if tick // BLOCK_TICKS != self._block:
            self._flush()
            self._block = tick // BLOCK_TICKS
        self._rows[series].append((tick, arrays, label))

    def finish(self) -> bytes:
        self._flush()
        self._archive.close()
        return self._buffer.getvalue()

    def _flush(self) -> None:
        for series, rows in self._rows.items():
            if rows:
                ticks, arrays, labels = zip(*rows, strict=True)
                columns = zip(self._steps[series].items(), zip(*arrays, strict=True), strict=True)
                packed = {name: _pack(column, step) for (name, step), column in columns}
                content = msgpack.packb({"ticks": ticks, "labels": labels, "columns": packed})
                entry = zipfile.ZipInfo(_entry(series, self._block))  # undated, so that files repeat
                self._archive.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=1)
                rows.clear()


class Archive:
    """Keeps the block that was last read of each series."""

    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._sizes = {entry.filename: entry.file_size for entry in self._archive.infolist()}
        if max(self._sizes.values(), default=0) > LARGEST_BLOCK:
            raise ValueError(f"a block is larger than {LARGEST_BLOCK >> 20} MB")
        self._latest: dict[str, tuple[str, Block]] = {}

    def block(self, series: str, tick: int) -> Block | None:
        """The block that covers the tick, if the series has rows in it."""
        entry = _entry(series, tick // BLOCK_TICKS)
        if entry not in self._sizes:
            return None
        if series not in self._latest or self._latest[series][0] != entry:
            self._latest[series] = entry, _unpack_block(msgpack.unpackb(self._archive.read(entry)))
        return self._latest[series][1]

    def row(self, series: str, tick: int, age: int = 0) -> tuple[dict[str, Floats], Any] | None:
        """The arrays and label of the tick's row, or of the latest one up to `age` ticks earlier."""
        block = self.block(series, tick)
        if block is None:
            return None
        row = int(np.searchsorted(block.ticks, tick, "right")) - 1
        if row < 0 or block.ticks[row] < tick - age:
            return None
        return block.row(row), block.labels[row]


def _entry(series: str, block: int) -> str:
    return f"{series}/{block}.msgpack"


def _pack(arrays: tuple[Copy, ...], step: float) -> dict[str, Any]:
    shapes, contents = zip(*arrays, strict=True)
    values = np.frombuffer(b"".join(contents))
    packed: dict[str, Any] = {"step": step, "shapes": shapes}
    if step == 0.0:
        return packed | {"exact": values.astype("<f8").tobytes()}
    small, large = np.empty(len(values), np.int8), np.empty(len(values), np.int64)
    large = large[: _difference(values, float(step), small, large)]
    planes = large.astype("<i8").view(np.uint8).reshape(-1, 8).T  # high bytes together deflate well
    return packed | {"small": small.tobytes(), "large": planes.tobytes()}


@compiled
def _difference(values: Floats, step: float, small: NDArray[np.int8], large: Ints) -> int:
    """Motion is smooth, so its second difference is a step or two. Returns how many were large."""
    found = last = slope = 0
    for k in range(len(values)):
        rounded = np.rint(values[k] / step)
        count = int(rounded if abs(rounded) < _MISSING else _MISSING)
        bend = count - last - slope
        last, slope = count, count - last
        if abs(bend) > 127:
            small[k], large[found] = _ESCAPE, bend
            found += 1
        else:
            small[k] = bend
    return found


def _unpack(packed: Mapping[str, Any]) -> Floats:
    if packed["step"] == 0.0:
        return np.frombuffer(packed["exact"], "<f8").astype(np.float64)
    small = np.frombuffer(packed["small"], np.int8)
    bends = small.astype(np.int64)
    planes = np.frombuffer(packed["large"], np.uint8).reshape(8, -1)
    bends[small == _ESCAPE] = planes.T.copy().view("<i8").ravel()
    counts = bends.cumsum().cumsum()
    values: Floats = counts * float(packed["step"])
    values[counts == int(_MISSING)] = np.nan
    return values


def _unpack_block(content: Mapping[str, Any]) -> Block:
    ticks = np.array(content["ticks"], np.int64)
    values, shapes, starts = {}, {}, {}
    for name, packed in content["columns"].items():
        values[name], shapes[name] = _unpack(packed), np.array(packed["shapes"], np.int64)
        sizes = shapes[name].prod(axis=1)
        starts[name] = np.concatenate(([0], sizes.cumsum()))
        # Compiled code reads these arrays without checking bounds.
        fits = np.all((sizes >= 0) & (sizes <= len(values[name]))) and starts[name][-1] == len(values[name])
        if len(sizes) != len(ticks) or not fits:
            raise ValueError(f"the shapes of {name} do not match its values")
    return Block(ticks, values, shapes, starts, content["labels"])
