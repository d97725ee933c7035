"""Fit a new run's design to what its folder already holds, or refuse it."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from simstudy._shell import quote
from simstudy.study._design import Population, Procedure, Settings, canonical
from simstudy.study._errors import StudyError, some_of
from simstudy.study._store._chunks import Chunk
from simstudy.study._store._edits import Edit, find_edits, warn_of_edits
from simstudy.study._store._manifest import CellEntry, Manifest
from simstudy.study._store._scan import scan, scan_cells


@dataclass(frozen=True)
class _Difference:
    kind: str
    name: str
    redo_name: str
    lines: list[str]
    former_target: str | None
    """Set if nothing else differs."""


class Growth(NamedTuple):
    manifest: Manifest
    """It covers both designs."""
    outdated: list[Chunk]
    """The chunks that have no place in it."""
    edited: list[str]
    """The code that has changed since rows that stay were stored."""


def grow(folder: Path, old: Manifest, new: Manifest, settings: Settings) -> Growth:
    if old.seed != new.seed:
        chunks = scan(folder.absolute(), old).all_chunks()
        if any(chunk.usable for chunk in chunks):
            raise StudyError(
                f"{folder} holds results for seed={old.seed}, not seed={new.seed}. "
                f"Use a new folder (output=DIR), or go on with seed={old.seed}"
            )
        return Growth(replace(new, runs=old.runs), chunks, [])
    differences, edits, redo = _differences(old, new), find_edits(old, new), set(settings.redo)
    if not (differences or redo or edits):
        return Growth(_merge(old, new, []), [], [])

    populations, procedures = (
        {name for name, each in known.items() if {name, each.group} & redo}
        for known in (old.populations | new.populations, old.procedures | new.procedures)
    )
    inventory = scan_cells(folder.absolute(), old, old.cells)
    changed = {(difference.kind, difference.name) for difference in differences}
    outdated: list[Chunk] = []
    in_use: set[tuple[str, str]] = set()
    for (population, _), by_procedure in inventory.chunks.items():
        for procedure, chunks in by_procedure.items():
            owners = {("populations", population), ("procedures", procedure)}
            redone = population in populations or procedure in procedures
            if redone or owners & changed:
                outdated += chunks
            if not redone and any(chunk.usable for chunk in chunks):
                in_use |= owners
    _refuse([each for each in differences if (each.kind, each.name) in in_use], folder)
    standing = [
        edit
        for edit in edits
        if edit.owners & in_use
        and not {edit.group, *(name for _, name in edit.owners)} & {*settings.accept}
    ]
    warn_of_edits(standing)
    names = sorted({name for edit in standing for name in edit.names})
    return Growth(_merge(old, new, standing), outdated, names)


def _differences(old: Manifest, new: Manifest) -> list[_Difference]:
    found = []
    for kind in ("populations", "procedures"):
        stored = getattr(old, kind)
        for name, now in getattr(new, kind).items():
            if name not in stored:
                continue
            before, after = _flat(stored[name]), _flat(now)
            if canonical(before) == canonical(after):
                continue
            lines = [
                f"{kind}.{name}.{key}: stored {_show(before, key)}, now {_show(after, key)}"
                for key in before | after
                if (key in before, canonical(before.get(key)))
                != (key in after, canonical(after.get(key)))
            ]
            moved = len(lines) == 1 and before["_target_"] != after["_target_"]
            found.append(
                _Difference(kind, name, now.group, lines, before["_target_"] if moved else None)
            )
    return found


def _flat(entry: Population | Procedure) -> dict[str, Any]:
    factors = {f"grid.{name}": level for name, level in entry.factors.items()}
    definition = entry.definition
    return {
        "_target_": definition.pop("target"),
        **definition.pop("parameters"),
        **definition,
        **factors,
    }


def _show(values: dict[str, Any], key: str) -> str:
    return json.dumps(values[key], ensure_ascii=False) if key in values else "not set"


def _refuse(differences: list[_Difference], folder: Path) -> None:
    if not differences:
        return
    lines = some_of([line for each in differences for line in each.lines], 10, "\n  ")
    redo = quote(f"redo=[{','.join(dict.fromkeys(each.redo_name for each in differences))}]")
    pins = {
        f"`stream: {each.former_target}` to {each.kind}.{each.redo_name}": None
        for each in differences
        if each.former_target
    }
    moved = f". If a function has only moved, keep its rows: add {some_of([*pins])}" if pins else ""
    raise StudyError(
        f"{folder} holds results of another definition:\n  {lines}\n"
        f"Use a new folder (output=DIR), or add {redo} to set those results aside and "
        f"compute them again{moved}"
    )


def _merge(old: Manifest, new: Manifest, edits: list[Edit]) -> Manifest:
    """The new design first, then whatever only earlier runs asked for."""
    cells = dict(new.cells)
    for key, entry in old.cells.items():
        if key in cells:
            procedures = list(dict.fromkeys(cells[key].procedures + entry.procedures))
            cells[key] = replace(cells[key], procedures=procedures)
        else:
            before = old.populations[key[0]]
            if canonical(_flat(new.populations.get(key[0], before))) == canonical(_flat(before)):
                cells[key] = CellEntry(entry.folder, entry.procedures, planned=[])
    return replace(
        new,
        populations=_then(new.populations, old.populations),
        procedures=_then(new.procedures, old.procedures),
        prefixes=_then(new.prefixes, old.prefixes),
        cells=cells,
        code_folders=list(dict.fromkeys(new.code_folders + old.code_folders)),
        fingerprints=old.fingerprints | new.fingerprints,
        sources=old.sources | new.sources | {edit.key: edit.before for edit in edits},
        runs=old.runs,
    )


def _then(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    return first | {key: value for key, value in second.items() if key not in first}
