"""Rows from a Parquet file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from simstudy.datafile._errors import DataFileError, quoted
from simstudy.datafile._rows._bytes import check_rows
from simstudy.datafile._rows._cells import Cell, Row
from simstudy.datafile._rows._grid import Grid

_BATCH_ROWS = 4_096


def parquet_grid(data: bytes) -> Grid:
    """The names come as line 0, so that the line numbers of the data count their rows."""
    with _refusing_damage():
        file = pq.ParquetFile(pa.BufferReader(data))
    check_rows(file.metadata.num_rows)
    names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]

    def rows() -> Iterator[tuple[int, Row]]:
        yield 0, names
        line = 1
        with _refusing_damage():
            for batch in file.iter_batches(_BATCH_ROWS, columns=list(dict.fromkeys(names))):
                yield from enumerate(zip(*map(_cells, batch.columns), strict=True), line)
                line += batch.num_rows

    return Grid(rows)


def _cells(column: Any) -> list[Cell]:
    kind = column.type
    if pa.types.is_float32(kind) or pa.types.is_decimal(kind):
        # By way of text, or a single-precision 99.9 would become 99.90000152587891.
        column = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_floating(kind) or pa.types.is_integer(kind):
        column = column.cast(pa.float64(), safe=False)
    elif pa.types.is_duration(kind) or pa.types.is_nested(kind) or pa.types.is_binary(kind):
        return [str(kind)] * len(column)
    else:
        column = column.cast(pa.string())
    # Not "", since a row of empty cells is a blank line and this is a missing value.
    return ["NA" if value is None else value for value in column.to_pylist()]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError) as error:
        raise DataFileError(f"the Parquet file cannot be read ({quoted(error)}).") from None
