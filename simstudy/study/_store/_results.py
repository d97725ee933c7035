"""Read a study's folder, also while a run is writing to it."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from simstudy.study._design import Cell, gaps
from simstudy.study._errors import StudyError, StudyWarning, some_of, suggest
from simstudy.study._store._chunks import Chunk, read_density, union_schema
from simstudy.study._store._manifest import FORMAT, CellKey, read_manifest
from simstudy.study._store._scan import REPLICATES, Inventory, scan, scan_cells, stored_ranges

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Tally:
    """The rows of one procedure in one cell. `done` includes `warned` but not `failed`."""

    population: str
    n: int
    procedure: str
    done: int
    warned: int
    failed: int
    missing: int
    first_error: str | None


class Results:
    """A study's folder: the cells its latest run asked for, then any others that have rows."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._manifest = manifest = read_manifest(folder)
        self.name = manifest.name
        self.seed = manifest.seed
        self.replications = manifest.replications
        self.config = manifest.config
        self.provenance: dict[str, Any] = {"format": FORMAT, "runs": manifest.runs}
        cells = (Cell(*key, self._procedures_of(key)) for key in manifest.cells)
        self.cells = tuple(cell for cell in cells if cell.procedures)
        self._sizes: dict[str, list[int]] = {}
        for cell in self.cells:
            self._sizes.setdefault(cell.population, []).append(cell.n)
        applied = {name for cell in self.cells for name in cell.procedures}
        self.populations = {k: v for k, v in manifest.populations.items() if k in self._sizes}
        self.procedures = {k: v for k, v in manifest.procedures.items() if k in applied}

    def read_cell(self, population: str, n: int) -> "pd.DataFrame":
        """A cell's rows, by procedure and then replicate."""
        chunks = self._ordered(self._scan_cell(population, n))
        factors = [self.populations[population].factors]
        return _read(chunks, union_schema(factors, _outputs(chunks)))

    def density(self, population: str) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        """Points on a population's density, if its samples are rows of numbers."""
        for n in sorted(self._sizes_of(population), reverse=True):
            for chunk in scan_cells(self.folder, self._manifest, [(population, n)]).all_chunks():
                if chunk.replicates.start == 0 and (curve := read_density(chunk.path)):
                    return np.array(curve[0]), np.array(curve[1])
        return None

    def tallies(self) -> list[Tally]:
        """Counts for each cell and procedure, from file names and footers alone."""
        inventory = _checked(scan(self.folder, self._manifest))
        return [
            self._tally(cell, name, inventory.of(cell.key, name))
            for cell in self.cells
            for name in cell.procedures
        ]

    def wanted(self, cell: Cell, procedure: str) -> int:
        """How many replicates the latest run asked for: none, if only an earlier one did."""
        return self.replications if procedure in self._manifest.cells[cell.key].planned else 0

    def _tally(self, cell: Cell, procedure: str, chunks: list[Chunk]) -> Tally:
        wanted = range(self.wanted(cell, procedure))
        return Tally(
            *cell.key,
            procedure,
            done=sum(chunk.usable for chunk in chunks),
            warned=sum(chunk.warned for chunk in chunks),
            failed=sum(chunk.failed for chunk in chunks),
            missing=sum(map(len, gaps(wanted, [chunk.replicates for chunk in chunks]))),
            first_error=next((chunk.first_error for chunk in chunks if chunk.failed), None),
        )

    def _procedures_of(self, key: CellKey) -> tuple[str, ...]:
        entry, prefixes = self._manifest.cells[key], self._manifest.prefixes
        if entry.procedures == entry.planned:
            return tuple(entry.planned)
        stored = stored_ranges(self.folder / REPLICATES / entry.folder)
        return tuple(p for p in entry.procedures if p in entry.planned or prefixes[p] in stored)

    def _sizes_of(self, population: str) -> list[int]:
        if population not in self._sizes:
            raise StudyError(f"no population {population!r}; {suggest(population, self._sizes)}")
        return self._sizes[population]

    def _scan_cell(self, population: str, n: int) -> Inventory:
        if n not in (sizes := self._sizes_of(population)):
            raise StudyError(f"{population} has no cell with n = {n}; its sizes are {sizes}")
        return _checked(scan_cells(self.folder, self._manifest, [(population, n)]))

    def _ordered(self, inventory: Inventory) -> list[Chunk]:
        return [
            chunk
            for key in inventory.chunks
            for name in self._manifest.cells[key].procedures
            for chunk in inventory.of(key, name)
        ]


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Open a study's folder without loading any rows."""
    return Results(Path(folder).expanduser())


def load_results(
    folder: str | os.PathLike[str],
    columns: Sequence[str] | None = None,
    filters: Mapping[str, Any] | list[Any] | None = None,
) -> "pd.DataFrame":
    """A study's rows, in the order of its cells, procedures and replicates.

    Only the `columns` and the rows that pass `filters` are loaded. Filters are either a mapping,
    `{"n": 100, "population": ["pop1", "pop2"]}`, or conditions as `pandas.read_parquet` takes them,
    `[("pvalue", "<", 0.05)]`.
    """
    results = open_results(folder)
    chunks = results._ordered(_checked(scan(results.folder, results._manifest)))
    schema = union_schema((each.factors for each in results.populations.values()), _outputs(chunks))
    if isinstance(filters, Mapping):
        filters = [(name, "in", np.ravel(value).tolist()) for name, value in filters.items()]
    chosen = None if columns is None else [columns] if isinstance(columns, str) else list(columns)
    for name in [*(chosen or ()), *_columns_in(filters or [])]:
        if name not in schema.names:
            raise StudyError(f"no column {name!r}; {suggest(name, schema.names)}")
    return _read(chunks, schema, chosen, pq.filters_to_expression(filters) if filters else None)


def read_replicate(results: Results, population: str, n: int, replicate: int) -> list[Any]:
    """One replicate's rows as dicts, read from the chunks that hold it and no others."""
    chunks = results._ordered(results._scan_cell(population, n))
    chunks = [chunk for chunk in chunks if replicate in chunk.replicates]
    if not chunks:
        return []
    condition = pq.filters_to_expression([("replicate", "==", replicate)])
    return _read(chunks, union_schema([], _outputs(chunks)), None, condition).to_dict("records")


def _columns_in(filters: Sequence[Any]) -> list[str]:
    if filters and isinstance(filters[0], str):
        return [filters[0]]
    return [name for part in filters for name in _columns_in(part)]


def _outputs(chunks: list[Chunk]) -> dict[str, None]:
    return {name: None for chunk in chunks for name in chunk.outputs}


def _read(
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
                raise StudyError(
                    f"{chunk.path} cannot be read ({error}); delete it, and the study's command "
                    "computes it again"
                ) from error
        raise
    return frame


def _checked(inventory: Inventory) -> Inventory:
    if inventory.strays:
        warnings.warn(
            "left out, as damaged or not part of the study (its command sets them aside and "
            f"computes what is missing): {some_of(list(map(str, inventory.strays)))}",
            StudyWarning,
            stacklevel=3,
        )
    return inventory
