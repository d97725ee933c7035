"""Chunks' rows, as one DataFrame for users or as plain arrays for the analysis."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from simstudy.study._errors import StudyError
from simstudy.study._store._chunks import Chunk

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Rows:
    """One procedure's rows in one cell, in order of replicate."""

    replicates: NDArray[np.intp]
    numbers: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    texts: dict[str, list[str | None]] = field(default_factory=dict)
    troubles: dict[int, tuple[str, str]] = field(default_factory=dict)
    """Status and message of the rows that are not ok, by position."""
    seconds: float = 0.0
    timed: int = 0
    """How many of the rows those seconds are for."""

    def before(self, replicate: int) -> "Rows":
        end = int(np.searchsorted(self.replicates, replicate))
        return Rows(
            self.replicates[:end],
            {name: values[:end] for name, values in self.numbers.items()},
            {name: texts[:end] for name, texts in self.texts.items()},
            {place: trouble for place, trouble in self.troubles.items() if place < end},
        )


def read_rows(chunks: list[Chunk]) -> Rows:
    total = sum(len(chunk.replicates) for chunk in chunks)
    worded = {name for chunk in chunks for name in chunk.texts}
    names = dict.fromkeys(name for chunk in chunks for name in chunk.outputs)
    timed = [chunk for chunk in chunks if chunk.seconds is not None]
    rows = Rows(
        np.empty(total, np.intp),
        {name: np.full(total, np.nan) for name in names if name not in worded},
        {name: [None] * total for name in names if name in worded},
        seconds=sum(chunk.seconds or 0.0 for chunk in timed),
        timed=sum(len(chunk.replicates) for chunk in timed),
    )
    start = 0
    for chunk in chunks:
        part = slice(start, start + len(chunk.replicates))
        rows.replicates[part] = np.arange(chunk.replicates.start, chunk.replicates.stop)
        troubled = ["status", "message"] if chunk.failed or chunk.warned else []
        try:
            # Buffering hands each read to another thread, which costs more than a small file does.
            file = pq.ParquetFile(
                pa.OSFile(str(chunk.path)), page_checksum_verification=True, pre_buffer=False
            )
            table = file.read([*chunk.outputs, *troubled], use_threads=False)
        except (OSError, pa.ArrowException) as error:
            raise _unreadable(chunk, error) from error
        for name in chunk.outputs:
            if name in worded:
                rows.texts[name][part] = table[name].cast(pa.string()).to_pylist()
            else:
                rows.numbers[name][part] = table[name].to_numpy()
        troubles = zip(*(table[name].to_pylist() for name in troubled), strict=True)
        rows.troubles.update((k, each) for k, each in enumerate(troubles, start) if each[0] != "ok")
        start = part.stop
    return rows


def read_frame(
    chunks: list[Chunk], schema: pa.Schema, columns: list[str] | None = None, condition: Any = None
) -> "pd.DataFrame":
    import pyarrow.dataset as ds  # it loads pandas, which workers do without

    options = ds.ParquetFragmentScanOptions(page_checksum_verification=True)
    parquet = ds.ParquetFileFormat(default_fragment_scan_options=options)

    def read(some: list[Chunk]) -> pa.Table:
        dataset = ds.dataset([str(chunk.path) for chunk in some], schema=schema, format=parquet)
        return dataset.to_table(columns=columns, filter=condition)

    try:
        frame: pd.DataFrame = read(chunks).to_pandas()
    except (pa.ArrowNotImplementedError, pa.ArrowTypeError) as error:
        raise StudyError(f"filters: a value does not suit its column's type ({error})") from error
    except (OSError, pa.ArrowException):
        for chunk in chunks:
            try:
                read([chunk])
            except (OSError, pa.ArrowException) as error:
                raise _unreadable(chunk, error) from error
        raise
    return frame


def _unreadable(chunk: Chunk, error: Exception) -> StudyError:
    return StudyError(
        f"{chunk.path} cannot be read ({error}); delete it, and the study's command "
        "computes it again"
    )
