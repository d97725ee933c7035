"""Chunk files: one procedure's rows for consecutive replicates of one cell, as Parquet."""

import json
import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from simstudy.study._design import Factor, Population, Procedure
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

_REPEATED = ("population", "n", "procedure", "status", "message")

Column = tuple[str, pa.DataType]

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
    texts: tuple[str, ...]
    """The outputs whose columns are text."""
    shapes: dict[str, tuple[int, ...]]
    seconds: float | None

    @property
    def columns(self) -> list[Column]:
        return columns_of(self.outputs, self.texts)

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
    procedure: Procedure,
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
        "texts": list(outcomes.texts),
        "shapes": outcomes.shapes,
        "seconds": outcomes.seconds,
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
        use_dictionary=[*population.factors, *procedure.factors, *outcomes.texts, *_REPEATED],
        column_encoding={"replicate": "DELTA_BINARY_PACKED"},
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(metadata)
    return sink.getvalue()


def _table(population: Population, n: int, procedure: Procedure, outcomes: Outcomes) -> pa.Table:
    size = outcomes.stop - outcomes.start
    status, message = ["ok"] * size, [""] * size
    for replicate, trouble in outcomes.troubles.items():
        status[replicate - outcomes.start], message[replicate - outcomes.start] = trouble
    columns = {
        "population": pa.repeat(pa.scalar(population.name, pa.string()), size),
        "n": pa.repeat(pa.scalar(n, pa.int64()), size),
        "replicate": pa.array(np.arange(outcomes.start, outcomes.stop, dtype=np.int64)),
        "procedure": pa.repeat(pa.scalar(procedure.name, pa.string()), size),
        "status": pa.array(status, pa.string()),
        "message": pa.array(message, pa.string()),
    }
    for name, level in (population.factors | procedure.factors).items():
        if level is not None:
            value = level if isinstance(level, str | bool) else float(level)
            columns[name] = pa.repeat(pa.scalar(value, _factor_type(level)), size)
    for name in USUAL_OUTPUTS:
        columns[name] = pa.nulls(size, pa.float64())
    for name, values in outcomes.outputs.items():
        columns[name] = pa.array(values, mask=np.isnan(values))
    for name, texts in outcomes.texts.items():
        # Numbers among the text are worded as Arrow words them when it unites two chunks.
        numbers = zip(
            range(outcomes.start, outcomes.stop),
            columns[name].cast(pa.string()).to_pylist(),
            strict=True,
        )
        columns[name] = pa.array(
            [texts.get(index, number) for index, number in numbers], pa.string()
        )
    return pa.table(columns)


def inspect_chunk(path: Path, replicates: range) -> Chunk | None:
    """Read a file's footer; None if the file is cut short or is not what its name says."""
    try:
        metadata = pq.ParquetFile(pa.OSFile(str(path))).metadata
        footer = json.loads(metadata.metadata[b"simstudy"])
        label = f"{path.parent.name}/{path.name}"
        if footer["chunk"] != label or metadata.num_rows != len(replicates):
            return None
        return Chunk(
            path,
            replicates,
            footer["failed"],
            footer["warned"],
            footer["first_error"],
            tuple(footer["outputs"]),
            tuple(footer.get("texts", ())),
            {name: tuple(shape) for name, shape in footer.get("shapes", {}).items()},
            footer.get("seconds"),
        )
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


def columns_of(outputs: Iterable[str], texts: Container[str]) -> list[Column]:
    return [(name, pa.string() if name in texts else pa.float64()) for name in outputs]


def union_schema(factors: Iterable[Mapping[str, Factor]], outputs: Iterable[Column]) -> pa.Schema:
    """All columns of a study. One whose values differ in type is read as text."""
    types: dict[str, set[pa.DataType]] = {}
    for levels in factors:
        for name, level in levels.items():
            types.setdefault(name, set()).update([] if level is None else [_factor_type(level)])
    for name, kind in (*columns_of(USUAL_OUTPUTS, ()), *outputs):
        types.setdefault(name, set()).add(kind)
    columns = (
        (name, kinds.pop() if len(kinds) == 1 else pa.string()) for name, kinds in types.items()
    )
    return pa.schema([*FIXED_SCHEMA, *columns])


def _factor_type(level: Factor) -> pa.DataType:
    if isinstance(level, bool):
        return pa.bool_()
    return pa.string() if isinstance(level, str) else pa.float64()
