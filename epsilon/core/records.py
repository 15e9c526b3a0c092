"""Dataclasses as numpy records, so that compiled code reads `car.speed` and never a column number.

A dataclass of floats, ints, bools and other such dataclasses declares the layout once. The type checker sees
the dataclass; numba sees a record with the same fields, which it passes by pointer.
"""

import dataclasses
import functools
import operator
import typing
from typing import Any, Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

Row = TypeVar("Row")

LARGE = 2**20  # bytes


class Table(Protocol[Row]):
    """A structured array of `Row` records: an index gives a row, a field's name gives its column."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int | np.integer[Any], /) -> Row: ...
    @overload
    def __getitem__(self, field: str, /) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, rows: slice | NDArray[Any], /) -> "Table[Row]": ...
    def __setitem__(self, index: Any, value: Any, /) -> None: ...
    def copy(self) -> "Table[Row]": ...


class Record(np.void):  # type: ignore[misc]
    """A row whose fields are attributes. `np.record` does that too, but takes up to 40 times as long."""

    __slots__ = ()

    @classmethod
    def expose(cls, name: str) -> None:
        def write(record: Any, value: Any) -> None:
            record[name] = value

        if not hasattr(cls, name):
            setattr(cls, name, property(operator.itemgetter(name), write))


def record_dtype(layout: type) -> np.dtype[np.void]:
    """The structured dtype with the fields of the dataclass `layout`."""
    return _record_dtype(layout)


@functools.cache
def _record_dtype(layout: type) -> np.dtype[np.void]:
    hints = typing.get_type_hints(layout)
    fields = [(field.name, _field_dtype(hints[field.name])) for field in dataclasses.fields(layout)]
    for name, _ in fields:
        Record.expose(name)
    # numba rebuilds a dtype from its fields and loses padding at the end, so padding is made a field.
    aligned = np.dtype(fields, align=True)
    last, offset = aligned[-1], cast(Any, aligned.fields)[fields[-1][0]][1]
    # Every record is padded to whole words, since it may be the last field of another.
    padding = [(f"_pad{k}", np.dtype(np.bool_)) for k in range(-(offset + last.itemsize) % 8)]
    return np.dtype((Record, np.dtype(fields + padding, align=True)))


def table(layout: type[Row], rows: int) -> Table[Row]:
    """`rows` zeroed records."""
    return cast("Table[Row]", _zeros(layout, rows, rows))


def _zeros(layout: type, shape: int | tuple[int, int], count: int) -> NDArray[np.void]:
    dtype = _record_dtype(layout)
    size = count * dtype.itemsize
    # Given the dtype, `np.zeros` would visit every field. Given bytes, it lets the system zero them on use.
    return np.ndarray(shape, dtype, np.zeros(size, np.uint8) if size > LARGE else bytearray(size))


def as_record(value: Row) -> Row:
    """A dataclass instance as a record that compiled code accepts."""
    record = table(type(value), 1)[0]
    _fill(record, value)
    return record


def _fill(record: Any, value: Any) -> None:
    for name, item in vars(value).items():
        if dataclasses.is_dataclass(item):
            _fill(record[name], item)
        else:
            record[name] = item


def _field_dtype(hint: Any) -> np.dtype[Any]:
    if dataclasses.is_dataclass(hint):
        return record_dtype(cast(type, hint))
    return np.dtype({float: np.float64, int: np.int64, bool: np.bool_}[hint])


class Tables(Protocol[Row]):
    """A two-dimensional structured array: an index gives a `Table`, a field's name a matrix."""

    def __len__(self) -> int: ...
    @overload
    def __getitem__(self, index: int, /) -> Table[Row]: ...
    @overload
    def __getitem__(self, field: str | tuple[slice, int], /) -> NDArray[Any]: ...
    def copy(self) -> "Tables[Row]": ...


def tables(layout: type[Row], rows: int, columns: int) -> Tables[Row]:
    return cast("Tables[Row]", _zeros(layout, (rows, columns), rows * columns))


def blank_tables(layout: type[Row], rows: int, columns: int) -> Tables[Row]:
    """Not zeroed, for large tables whose fields are all written before they are read."""
    dtype = record_dtype(layout)
    memory = np.empty(rows * columns * dtype.itemsize, np.uint8)
    return cast("Tables[Row]", np.ndarray((rows, columns), dtype, memory))
