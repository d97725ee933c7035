"""Chunk files: one procedure's rows for consecutive replicates of one cell, as Parquet."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from simstudy.study._design import Factor, Population
from simstudy.study._worker import Curve, Outcomes

# Sorts before every cell's folder, and readers take the columns of the first file they find.
COLUMNS_FILE = "columns.parquet"

FIXED_SCHEMA = pa.schema(
    {
        "population": pa.string(),
        "n": pa.int64(),
        "replicate": pa.int64(),
        "procedure": pa.string(),
        "status": pa.string(),
        "message": pa.string(),
    }
)
USUAL_OUTPUTS = ("statistic", "pvalue")

_NAME = re.compile(r"(.+)-([0-9]{12})-([0-9]{12})\.parquet")


@dataclass(frozen=True)
class Chunk:
    """A chunk file, as its name and footer describe it."""

    path: Path
    replicates: range
    failed: int
    warned: int
    first_error: str | None
    outputs: tuple[str, ...]

    @property
    def usable(self) -> int:
        return len(self.replicates) - self.failed


def chunk_name(prefix: str, start: int, stop: int) -> str:
    return f"{prefix}-{start:012d}-{stop:012d}.parquet"


def parse_name(name: str) -> tuple[str, range] | None:
    match = _NAME.fullmatch(name)
    return (match[1], range(int(match[2]), int(match[3]))) if match else None


def encode(
    label: str,
    population: Population,
    n: int,
    procedure: str,
    outcomes: Outcomes,
    density: Curve | None = None,
) -> pa.Buffer:
    """The bytes of a chunk file; `label` is its path below `replicates`."""
    table = _table(population, n, procedure, outcomes)
    failures = outcomes.failures
    footer = {
        "chunk": label,
        "failed": len(failures),
        "warned": len(outcomes.troubles) - len(failures),
        "first_error": outcomes.troubles[failures[0]][1] if failures else None,
        "outputs": list(outcomes.outputs),
    }
    metadata = {"simstudy": json.dumps(footer)}
    if density and outcomes.start == 0:
        metadata["simstudy.density"] = json.dumps(density)
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        table.schema,
        store_schema=False,
        write_page_checksum=True,
        # Not for floats: a column of zeros gets the minimum -0.0, and `in [0]` then skips its file.
        write_statistics=["population", "n", "replicate", "procedure", "status"],
        use_dictionary=[*population.factors, "population", "n", "procedure", "status", "message"],
        column_encoding={"replicate": "DELTA_BINARY_PACKED"},
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(metadata)
    return sink.getvalue()


def _table(population: Population, n: int, procedure: str, outcomes: Outcomes) -> pa.Table:
    size = outcomes.stop - outcomes.start
    status, message = ["ok"] * size, [""] * size
    for replicate, trouble in outcomes.troubles.items():
        status[replicate - outcomes.start], message[replicate - outcomes.start] = trouble
    columns = {
        "population": pa.repeat(pa.scalar(population.name, pa.string()), size),
        "n": pa.repeat(pa.scalar(n, pa.int64()), size),
        "replicate": pa.array(np.arange(outcomes.start, outcomes.stop, dtype=np.int64)),
        "procedure": pa.repeat(pa.scalar(procedure, pa.string()), size),
        "status": pa.array(status, pa.string()),
        "message": pa.array(message, pa.string()),
    }
    for name, level in population.factors.items():
        if level is not None:
            value = level if isinstance(level, str | bool) else float(level)
            columns[name] = pa.repeat(pa.scalar(value, _factor_type(level)), size)
    for name in USUAL_OUTPUTS:
        columns[name] = pa.nulls(size, pa.float64())
    for name, values in outcomes.outputs.items():
        columns[name] = pa.array(values, mask=np.isnan(values))
    return pa.table(columns)


def inspect_chunk(path: Path, replicates: range) -> Chunk | None:
    """Read a file's footer; None if the file is cut short or is not what its name says."""
    try:
        metadata = pq.ParquetFile(pa.OSFile(str(path))).metadata
        footer = json.loads(metadata.metadata[b"simstudy"])
        label = f"{path.parent.name}/{path.name}"
        if footer["chunk"] != label or metadata.num_rows != len(replicates):
            return None
        counts = footer["failed"], footer["warned"]
        return Chunk(path, replicates, *counts, footer["first_error"], tuple(footer["outputs"]))
    except (pa.ArrowException, ValueError, KeyError, TypeError):
        return None
    except OSError as error:
        # Arrow reports a garbled footer as an OSError without a number. A file that merely
        # cannot be read just now must not be taken for a damaged one.
        if error.errno is None or isinstance(error, FileNotFoundError):
            return None
        raise


def read_density(path: Path) -> Any:
    return json.loads(pq.read_metadata(path).metadata.get(b"simstudy.density", b"null"))


def union_schema(factors: Iterable[Mapping[str, Factor]], outputs: Iterable[str]) -> pa.Schema:
    """All columns of a study. A factor whose levels differ in type is read as text."""
    types: dict[str, set[pa.DataType]] = {}
    for levels in factors:
        for name, level in levels.items():
            types.setdefault(name, set()).update([] if level is None else [_factor_type(level)])
    columns = {
        name: kinds.pop() if len(kinds) == 1 else pa.string() for name, kinds in types.items()
    }
    for name in (*USUAL_OUTPUTS, *outputs):
        columns.setdefault(name, pa.float64())
    return pa.schema([*FIXED_SCHEMA, *columns.items()])


def _factor_type(level: Factor) -> pa.DataType:
    if isinstance(level, bool):
        return pa.bool_()
    return pa.string() if isinstance(level, str) else pa.float64()
