"""Columns of numpy arrays to and from Parquet.

Arrays pass through their buffers, because pyarrow's own conversions import pandas, which takes longer than
an episode's whole recording.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Columns = Mapping[str, NDArray[Any]]  # of one length; floats, integers, flags or text

LARGEST_TABLE = 10**8  # rows; an hour among 1,000 cars has 72 million


def to_parquet(columns: Columns, smooth: tuple[str, ...] = ()) -> bytes:
    """`smooth` names the columns whose values seldom repeat."""
    import pyarrow as pa
    from pyarrow import parquet

    table = pa.Table.from_arrays([_to_arrow(column) for column in columns.values()], list(columns))
    sink = pa.BufferOutputStream()
    parquet.write_table(
        table,
        sink,
        compression="zstd",
        use_dictionary=[name for name in columns if name not in smooth],
        use_byte_stream_split=list(smooth),
        write_statistics=False,
        write_page_checksum=True,
    )
    return bytes(sink.getvalue())


def from_parquet(content: bytes) -> Columns:
    import pyarrow as pa
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
    if file.metadata.num_rows > LARGEST_TABLE:
        raise ValueError(f"a table has more than {LARGEST_TABLE:,} rows")
    table = file.read(use_threads=False)
    return {name: _from_arrow(table[name]) for name in table.column_names}


def _to_arrow(column: NDArray[Any]) -> Any:
    import pyarrow as pa

    if column.dtype.kind == "U":
        encoded = [text.encode("utf-8", "replace") for text in column.tolist()]
        ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
        buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))]
        return pa.Array.from_buffers(pa.string(), len(column), buffers)
    data = np.packbits(column, bitorder="little") if column.dtype.kind == "b" else column
    buffers = [None, pa.py_buffer(np.ascontiguousarray(data))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(column.dtype), len(column), buffers)


def _from_arrow(column: Any) -> NDArray[Any]:
    import pyarrow as pa

    dtype = {pa.float64(): np.float64, pa.int64(): np.int64}.get(column.type)
    if dtype is None or column.null_count or not len(column):
        return np.array(column.to_pylist(), dtype)
    return np.concatenate(
        [np.frombuffer(chunk.buffers()[1], dtype, len(chunk), 8 * chunk.offset) for chunk in column.chunks]
    )
