"""Columns of numpy arrays to and from Parquet. pandas is slow to import, so that waits until it is needed."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Columns = Mapping[str, NDArray[Any]]  # of one length; floats, integers, flags or text

LARGEST_TABLE = 10**8  # rows; an hour among 1,000 cars has 72 million
ROW_GROUP = 2**17  # rows that are encoded at a time


def to_parquet(columns: Columns, smooth: tuple[str, ...] = ()) -> bytes:
    """`smooth` names the columns whose values seldom repeat."""
    import pandas as pd

    storable = {
        name: np.strings.decode(np.strings.encode(column, "utf-8", "replace"), "utf-8")  # lone surrogates
        for name, column in columns.items()
        if column.dtype.kind == "U" and len(column)
    }
    content: bytes = pd.DataFrame({**columns, **storable}, copy=False).to_parquet(
        index=False,
        compression="zstd",
        use_dictionary=[name for name in columns if name not in smooth],
        use_byte_stream_split=list(smooth),
        row_group_size=ROW_GROUP,
        write_statistics=False,
        write_page_checksum=True,
    )
    return content


def from_parquet(content: bytes) -> Columns:
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(content), page_checksum_verification=True)
    if file.metadata.num_rows > LARGEST_TABLE:
        raise ValueError(f"a table has more than {LARGEST_TABLE:,} rows")
    table = file.read(use_threads=False).to_pandas(use_threads=False, ignore_metadata=True)
    texts = table.select_dtypes(exclude=["number", "bool"]).columns
    return {name: np.array(table[name], np.str_ if name in texts else None) for name in table}
