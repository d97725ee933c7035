"""Find out what a folder holds from its file names and footers, without loading any rows."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from simstudy.study._store._chunks import COLUMNS_FILE, Chunk, inspect_chunk, parse_name
from simstudy.study._store._manifest import CellKey, Manifest

REPLICATES = "replicates"


@dataclass
class Inventory:
    chunks: dict[CellKey, dict[str, list[Chunk]]] = field(default_factory=dict)
    """By cell and procedure, in order of replicate."""
    strays: list[Path] = field(default_factory=list)
    """Files that are damaged, foreign, or would double a row."""

    def of(self, cell: CellKey, procedure: str) -> list[Chunk]:
        return self.chunks.get(cell, {}).get(procedure, [])

    def all_chunks(self) -> list[Chunk]:
        return [chunk for cell in self.chunks.values() for own in cell.values() for chunk in own]


def scan(folder: Path, manifest: Manifest) -> Inventory:
    present = set(visible_names(folder / REPLICATES))
    cells = [key for key, entry in manifest.cells.items() if entry.folder in present]
    inventory = scan_cells(folder, manifest, cells)
    foreign = present - {COLUMNS_FILE, *(manifest.cells[key].folder for key in cells)}
    inventory.strays += [folder / REPLICATES / name for name in sorted(foreign)]
    return inventory


def scan_cells(folder: Path, manifest: Manifest, cells: Iterable[CellKey]) -> Inventory:
    inventory = Inventory()
    for key in cells:
        entry = manifest.cells[key]
        place = folder / REPLICATES / entry.folder
        owners = {manifest.prefixes[name]: name for name in entry.procedures}
        found = inventory.chunks[key] = {}
        if place.is_file():
            inventory.strays.append(place)
        for name in visible_names(place):
            prefix, replicates = parse_name(name) or ("", range(0))
            owner = owners.get(prefix, "")
            earlier = found.get(owner)
            overlaps = earlier and replicates.start < earlier[-1].replicates.stop
            if owner and not overlaps and (chunk := inspect_chunk(place / name, replicates)):
                found.setdefault(owner, []).append(chunk)
            else:
                inventory.strays.append(place / name)
    return inventory


def stored_ranges(place: Path) -> dict[str, list[range]]:
    """The replicates that the file names in a cell's folder claim, by procedure's prefix."""
    ranges: dict[str, list[range]] = {}
    for prefix, replicates in filter(None, map(parse_name, visible_names(place))):
        ranges.setdefault(prefix, []).append(replicates)
    return ranges


def visible_names(place: Path) -> list[str]:
    """What Parquet readers see in a folder: they skip names that start with . or _."""
    try:
        with os.scandir(place) as entries:
            return sorted(entry.name for entry in entries if entry.name[0] not in "._")
    except (FileNotFoundError, NotADirectoryError):
        return []
