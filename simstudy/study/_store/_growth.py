"""Fit a new run's design to what its folder already holds, or refuse it."""

import json
import warnings
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from simstudy.study._design import Population, Procedure, canonical
from simstudy.study._errors import StudyError, StudyWarning, some_of
from simstudy.study._store._chunks import Chunk
from simstudy.study._store._manifest import CellEntry, Manifest
from simstudy.study._store._scan import scan, scan_cells


@dataclass(frozen=True)
class _Difference:
    kind: str
    name: str
    redo_name: str
    lines: list[str]


def grow(
    folder: Path, old: Manifest, new: Manifest, redo: Collection[str]
) -> tuple[Manifest, list[Chunk]]:
    """The manifest that covers both designs, and the chunks that have no place in it."""
    if old.seed != new.seed:
        chunks = scan(folder.absolute(), old).all_chunks()
        if any(chunk.usable for chunk in chunks):
            raise StudyError(
                f"{folder} holds results for seed={old.seed}, not seed={new.seed}. "
                f"Use a new folder (output=DIR), or go on with seed={old.seed}"
            )
        return replace(new, runs=old.runs), chunks
    differences = _differences(old, new)
    known = old.populations | new.populations
    populations = {name for name, each in known.items() if {name, each.group} & {*redo}}
    edited = {t for t, value in new.fingerprints.items() if old.fingerprints.get(t, value) != value}
    if not (differences or redo or edited):
        return _merge(old, new, set()), []

    inventory = scan_cells(folder.absolute(), old, old.cells)
    changed = {(difference.kind, difference.name) for difference in differences}
    outdated: list[Chunk] = []
    in_use: set[tuple[str, str]] = set()
    for (population, _), by_procedure in inventory.chunks.items():
        for procedure, chunks in by_procedure.items():
            owners = {("populations", population), ("procedures", procedure)}
            redone = population in populations or procedure in redo
            if redone or owners & changed:
                outdated += chunks
            if not redone and any(chunk.usable for chunk in chunks):
                in_use |= owners
    _refuse([each for each in differences if (each.kind, each.name) in in_use], folder)
    return _merge(old, new, _warn_of_edits(old, edited, in_use)), outdated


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
            found.append(_Difference(kind, name, getattr(now, "group", name), lines))
    return found


def _flat(entry: Population | Procedure) -> dict[str, Any]:
    factors = {f"grid.{name}": level for name, level in getattr(entry, "factors", {}).items()}
    return {"_target_": entry.target, **entry.parameters, **factors}


def _show(values: dict[str, Any], key: str) -> str:
    return json.dumps(values[key], ensure_ascii=False) if key in values else "not set"


def _refuse(differences: list[_Difference], folder: Path) -> None:
    if not differences:
        return
    lines = some_of([line for each in differences for line in each.lines], 10, "\n  ")
    names = ",".join(dict.fromkeys(each.redo_name for each in differences))
    raise StudyError(
        f"{folder} holds results of another definition:\n  {lines}\n"
        f"Use a new folder (output=DIR), or add 'redo=[{names}]' to set those results aside and "
        "compute them again"
    )


def _warn_of_edits(old: Manifest, edited: set[str], in_use: set[tuple[str, str]]) -> set[str]:
    """Warn of edited functions whose earlier rows stay, and return their targets."""
    users: dict[str, dict[str, None]] = {}
    for kind, name in sorted(in_use):
        entry = getattr(old, kind)[name]
        if entry.target in edited:
            users.setdefault(entry.target, {})[getattr(entry, "group", name)] = None
    for target, names in users.items():
        warnings.warn(
            f"{target} has been edited since its first rows were stored. They are kept; if the "
            f"edit changes results, run once with 'redo=[{','.join(names)}]'",
            StudyWarning,
            stacklevel=2,
        )
    return set(users)


def _merge(old: Manifest, new: Manifest, still_in_use: set[str]) -> Manifest:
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
    kept_prints = {target: old.fingerprints[target] for target in still_in_use}
    return replace(
        new,
        populations=_then(new.populations, old.populations),
        procedures=_then(new.procedures, old.procedures),
        prefixes=_then(new.prefixes, old.prefixes),
        cells=cells,
        code_folders=list(dict.fromkeys(new.code_folders + old.code_folders)),
        fingerprints=old.fingerprints | new.fingerprints | kept_prints,
        runs=old.runs,
    )


def _then(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    return first | {key: value for key, value in second.items() if key not in first}
