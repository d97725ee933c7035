"""Write to a study's folder. Every change is one rename, made while holding the folder's lock."""

import os
import time
import uuid
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from simstudy.study._design import Cell, Design, Settings, Span, gaps, missing_spans
from simstudy.study._errors import StudyError, StudyWarning, some_of, suggest
from simstudy.study._store._chunks import (
    COLUMNS_FILE,
    Chunk,
    Column,
    chunk_name,
    columns_of,
    encode,
    inspect_chunk,
    union_schema,
)
from simstudy.study._store._growth import Growth, grow
from simstudy.study._store._lock import lock_at
from simstudy.study._store._manifest import MANIFEST_FILE, CellEntry, Manifest, Stop, read_manifest
from simstudy.study._store._scan import (
    REPLICATES,
    Inventory,
    scan,
    scan_cells,
    stored_ranges,
    visible_names,
)
from simstudy.study._worker import Outcomes, Piece, agree_on_shapes

# Waiting for the disk would be most of the cost of a grid of small cells. A small file that a power
# cut catches loses its footer, and so is computed again.
_SYNC_ABOVE = 16_384
_LITTER_SECONDS = 3600


class Store:
    def __init__(self, folder: Path, design: Design) -> None:
        self.folder = folder.absolute()
        self.own = Manifest.of(design, folder)
        self._named = folder
        self._lock: AbstractContextManager[object] | None = None
        self._columns_path = self.folder / REPLICATES / COLUMNS_FILE
        self._current = self.own
        self._columns: dict[str, pa.DataType] = {}
        self._shapes: dict[tuple[Cell, str], dict[str, tuple[int, ...]]] = {}
        self._seen: object = None
        # A name of its own, since on some shared disks a lock holds within one machine only.
        self._partial = self.folder / f".partial-{uuid.uuid4().hex}"

    def preview(self, settings: Settings) -> Inventory:
        """What `open` would keep, without changing anything."""
        self._check_names(settings)
        manifest, outdated, _ = self._grown(settings)
        inventory, gone = scan(self.folder, manifest), {chunk.path for chunk in outdated}
        for cell in inventory.chunks.values():
            for name, chunks in cell.items():
                cell[name] = [chunk for chunk in chunks if chunk.path not in gone]
        return inventory

    def open(self, settings: Settings, run: dict[str, Any]) -> Inventory:
        """Record the design and this run, clear away what does not belong, and list the rest."""
        self._check_names(settings)
        with self._writing():
            self._clear_litter()
            manifest, outdated, edited = self._grown(settings)
            factors = {name for each in manifest.populations.values() for name in each.factors}
            if not outdated:
                self._refuse_factors_named_like_outputs(factors, manifest)
            self._set_aside([chunk.path for chunk in outdated], "that are to be computed again")
            manifest.runs = [*manifest.runs, run | {"edited": edited}]
            self._replace(self.folder / MANIFEST_FILE, manifest.to_json())
        # The long scan is made without the lock, so that shards can start together.
        inventory = scan(self.folder, manifest)
        with self._writing():
            self._refresh()
            if inventory.strays or outdated:
                inventory = scan(self.folder, self._current)
                self._set_aside(inventory.strays, "that are damaged or do not belong to the study")
            outputs = [each for chunk in inventory.all_chunks() for each in chunk.columns]
            self._write_columns(outputs if outdated else [*self._stored_columns(), *outputs])
        return inventory

    def scan(self, cells: Iterable[Cell]) -> Inventory:
        return scan_cells(self.folder, self._current, [cell.key for cell in cells])

    def record(self, stops: Mapping[Cell, Stop]) -> None:
        with self._writing():
            self._refresh()
            for cell, stop in stops.items():
                own = self.own.cells.setdefault(
                    cell.key,
                    CellEntry.of(cell, self.own.seed, self.own.populations[cell.population]),
                )
                earlier = self._current.cells.get(cell.key, own)
                procedures = list(dict.fromkeys(own.procedures + earlier.procedures))
                self._current.cells[cell.key] = replace(own, procedures=procedures, stop=stop)
            self._replace(self.folder / MANIFEST_FILE, self._current.to_json())

    def still_missing(self, spans: Iterable[Span]) -> list[Span]:
        """The parts of these that no chunk's name covers."""
        left = []
        for span in spans:
            stored = stored_ranges(self.folder / REPLICATES / self.own.cells[span.cell.key].folder)
            present = {name: stored.get(self.own.prefixes[name], []) for name in span.procedures}
            left += missing_spans(span, present)
        return left

    def discard(self, chunks: Iterable[Chunk]) -> None:
        with self._writing():
            for chunk in chunks:
                chunk.path.unlink(missing_ok=True)

    def commit(self, piece: Piece) -> None:
        """Store the rows of a piece, less any that another run has stored meanwhile."""
        cell = piece.span.cell
        population = self.own.populations[cell.population]
        place = self.folder / REPLICATES / self.own.cells[cell.key].folder
        with self._writing():
            self._refresh()
            self._refuse_if_redefined(piece)
            place.mkdir(parents=True, exist_ok=True)
            stored = stored_ranges(place)
            for name, outcomes in piece.outcomes.items():
                prefix, procedure = self.own.prefixes[name], self.own.procedures[name]
                self._check_shapes(cell, name, outcomes, place, stored.get(prefix, []))
                columns = columns_of(outcomes.outputs, outcomes.texts)
                if any(
                    self._columns.get(each) not in (kind, pa.string()) for each, kind in columns
                ):
                    self._write_columns([*self._stored_columns(), *columns])
                for gap in gaps(range(outcomes.start, outcomes.stop), stored.get(prefix, ())):
                    path = place / chunk_name(prefix, gap.start, gap.stop)
                    label, rows = f"{place.name}/{path.name}", outcomes.within(gap)
                    self._replace(
                        path, encode(label, population, cell.n, procedure, rows, piece.density)
                    )

    def _clear_litter(self) -> None:
        """The files that killed runs were writing."""
        for path in self.folder.glob(".partial*"):
            with suppress(OSError):
                if path.stat().st_mtime < time.time() - _LITTER_SECONDS:
                    path.unlink()

    def _check_shapes(
        self, cell: Cell, procedure: str, outcomes: Outcomes, place: Path, stored: list[range]
    ) -> None:
        if (cell, procedure) not in self._shapes:
            prefix = self.own.prefixes[procedure]
            chunks = (inspect_chunk(place / chunk_name(prefix, r.start, r.stop), r) for r in stored)
            shapes = next((chunk.shapes for chunk in chunks if chunk and chunk.usable), {})
            self._shapes[cell, procedure] = shapes
        agree_on_shapes(self._shapes[cell, procedure], outcomes.shapes, f"{procedure} on {cell}")

    def _check_names(self, settings: Settings) -> None:
        """Refuse to redo or accept what neither the design nor the folder has."""
        if not (settings.redo or settings.accept):
            return
        sources = [self.own]
        if (self.folder / MANIFEST_FILE).exists():
            sources.append(read_manifest(self._named))
        known = {
            name
            for source in sources
            for entries in (source.populations, source.procedures)
            for each in entries.values()
            for name in (each.name, each.group)
        }
        for key, names in (("redo", settings.redo), ("accept", settings.accept)):
            for wrong in set(names) - known:
                advice = suggest(wrong, known)
                raise StudyError(f"{key}: no population or procedure {wrong!r}; {advice}")

    def _grown(self, settings: Settings) -> Growth:
        if (self.folder / MANIFEST_FILE).exists():
            return grow(self._named, read_manifest(self._named), self.own, settings)
        expected = {COLUMNS_FILE, *(entry.folder for entry in self.own.cells.values())}
        if set(visible_names(self.folder / REPLICATES)) - expected:
            raise StudyError(
                f"{self._named / REPLICATES} holds files that are not this study's, and there is "
                f"no {MANIFEST_FILE} to say what they are; use a new folder (output=DIR)"
            )
        return Growth(self.own, [], [])

    def _refuse_factors_named_like_outputs(self, factors: set[str], manifest: Manifest) -> None:
        if not factors & dict(self._stored_columns()).keys():
            return
        known = read_manifest(self._named) if manifest is not self.own else manifest
        new = factors - {name for each in known.populations.values() for name in each.factors}
        if clashes := sorted(new & dict(self._stored_columns()).keys()):
            raise StudyError(
                f"the factor {clashes[0]!r} has the name of a stored output; rename it"
            )

    def _refuse_if_redefined(self, piece: Piece) -> None:
        key, now = piece.span.cell.key, self._current
        same = key in now.cells and now.cells[key].folder == self.own.cells[key].folder
        if not (same and all(now.prefixes.get(p) == self.own.prefixes[p] for p in piece.outcomes)):
            raise StudyError(
                f"another run has redefined the study in {self._named}; this one stops"
            )

    def _refresh(self) -> None:
        """Catch up with what other runs have done to the manifest and the columns."""
        status = (self.folder / MANIFEST_FILE).stat()
        version = status.st_ino, status.st_mtime_ns, status.st_size
        if version != self._seen:
            self._current, self._seen = read_manifest(self.folder), version
            self._columns = dict(self._stored_columns())

    def _stored_columns(self) -> list[Column]:
        try:
            schema = pq.read_schema(self._columns_path)
        except (OSError, pa.ArrowException):
            return []  # rebuilt from the chunks' footers
        return [(column.name, column.type) for column in schema]

    def _write_columns(self, columns: list[Column]) -> None:
        fixed = union_schema([], []).names
        schema = union_schema(
            self._current.factors(),
            (each for each in dict.fromkeys(columns) if each[0] not in fixed),
        )
        sink = pa.BufferOutputStream()
        # Not `empty_table`, which imports pandas.
        pq.write_table(pa.Table.from_batches([], schema), sink)
        self._columns_path.parent.mkdir(exist_ok=True)
        self._replace(self._columns_path, sink.getvalue())
        self._columns = {column.name: column.type for column in schema}

    def _set_aside(self, paths: list[Path], reason: str) -> None:
        paths = [path for path in paths if os.path.lexists(path)]
        if not paths:
            return
        place = Path("set-aside", f"{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:6]}")
        names = [path.relative_to(self.folder / REPLICATES) for path in paths]
        for path, name in zip(paths, names, strict=True):
            (self.folder / place / name).parent.mkdir(parents=True, exist_ok=True)
            path.rename(self.folder / place / name)
            if path.parent.name != REPLICATES and not any(path.parent.iterdir()):
                path.parent.rmdir()
        warnings.warn(
            f"files {reason} were moved to {self._named / place}: {some_of(list(map(str, names)))}",
            StudyWarning,
            stacklevel=2,
        )

    def _replace(self, path: Path, content: Any) -> None:
        partial = self._partial
        try:
            with partial.open("wb") as file:
                file.write(content)
                if path.name == MANIFEST_FILE or len(content) > _SYNC_ABOVE:
                    file.flush()
                    os.fsync(file.fileno())
            partial.replace(path)
        except BaseException:
            partial.unlink(missing_ok=True)
            raise

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock = self._lock or lock_at(self.folder / ".lock")
            with self._lock:
                yield
        except OSError as error:
            cause = "it is a file" if self.folder.is_file() else error.strerror or error
            raise StudyError(
                f"cannot write to {self._named}: {cause}. Nothing that was stored is lost; mend "
                "that, and the same command does what is missing"
            ) from error
