"""Read a study's folder, also while a run is writing to it."""

import html
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow.parquet as pq
from numpy.typing import NDArray

from simstudy.study._design import Cell, gaps
from simstudy.study._errors import StudyError, StudyWarning, some_of, suggest
from simstudy.study._store._chunks import Chunk, Column, read_density, union_schema
from simstudy.study._store._manifest import CellKey, Stop, read_manifest
from simstudy.study._store._reading import Rows, read_frame, read_rows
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
        self.provenance: dict[str, Any] = {"format": manifest.format, "runs": manifest.runs}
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
        factors += [each.factors for each in self.procedures.values()]
        return read_frame(chunks, union_schema(factors, _outputs(chunks)))

    def read_rows(self, population: str, n: int, replicate: int | None = None) -> dict[str, Rows]:
        """By procedure. With `replicate`, only the chunks that hold it are read."""
        chunks = self._scan_cell(population, n).chunks[population, n]
        return {
            name: read_rows(
                [each for each in own if replicate is None or replicate in each.replicates]
            )
            for name, own in chunks.items()
        }

    def load(self, columns: list[str] | None, filters: list[Any]) -> "pd.DataFrame":
        chunks = self._ordered(_checked(scan(self.folder, self._manifest)))
        factors = [
            each.factors for kind in (self.populations, self.procedures) for each in kind.values()
        ]
        schema = union_schema(factors, _outputs(chunks))
        for name in [*(columns or ()), *_columns_in(filters)]:
            if name not in schema.names:
                raise StudyError(f"no column {name!r}; {suggest(name, schema.names)}")
        return read_frame(
            chunks, schema, columns, pq.filters_to_expression(filters) if filters else None
        )

    @property
    def jobs(self) -> list["Results"]:
        return [self]

    def home_of(self, population: str) -> tuple["Results", str]:
        """The run that holds a population, and the name that it has there."""
        return self, population

    def density(self, population: str) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        """Points on a population's density, if its samples are rows of numbers."""
        for n in sorted(self.sizes_of(population), reverse=True):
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
        if procedure not in self._manifest.cells[cell.key].planned:
            return 0
        if stop := self.stop_of(cell):
            return stop.replications
        return self.populations[cell.population].replications or self.replications

    def stop_of(self, cell: Cell) -> Stop | None:
        return self._manifest.cells[cell.key].stop

    def __repr__(self) -> str:
        tallies = self.tallies()
        counts = (
            sum(getattr(each, name) for each in tallies) for name in ("done", "failed", "missing")
        )
        return "<{} in {}: {:,} rows done, {:,} failed, {:,} missing>".format(
            self.name, self.folder, *counts
        )

    def _repr_html_(self) -> str:
        import pandas as pd

        table = pd.DataFrame(self.tallies()).to_html(index=False, max_rows=30, na_rep="")
        return f"<p>{html.escape(repr(self)[1:-1])}</p>{table}"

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

    def sizes_of(self, population: str) -> list[int]:
        if population not in self._sizes:
            raise StudyError(f"no population {population!r}; {suggest(population, self._sizes)}")
        return self._sizes[population]

    def _scan_cell(self, population: str, n: int) -> Inventory:
        if n not in (sizes := self.sizes_of(population)):
            raise StudyError(f"{population} has no cell with n = {n}; its sizes are {sizes}")
        return _checked(scan_cells(self.folder, self._manifest, [(population, n)]))

    def _ordered(self, inventory: Inventory) -> list[Chunk]:
        return [
            chunk
            for key in inventory.chunks
            for name in self._manifest.cells[key].procedures
            for chunk in inventory.of(key, name)
        ]


def _columns_in(filters: Sequence[Any]) -> list[str]:
    if filters and isinstance(filters[0], str):
        return [filters[0]]
    return [name for part in filters for name in _columns_in(part)]


def _outputs(chunks: list[Chunk]) -> dict[Column, None]:
    return {column: None for chunk in chunks for column in chunk.columns}


def _checked(inventory: Inventory) -> Inventory:
    if inventory.strays:
        warnings.warn(
            "left out, as damaged or not part of the study (its command sets them aside and "
            f"computes what is missing): {some_of(list(map(str, inventory.strays)))}",
            StudyWarning,
            stacklevel=3,
        )
    return inventory
