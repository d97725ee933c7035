"""`study.json`: the definition of everything a folder holds or has been asked to hold."""

import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from simstudy.study._design import Cell, Design, Factor, Population, Procedure, digest
from simstudy.study._errors import StudyError

FORMAT = 2
MANIFEST_FILE = "study.json"

CellKey = tuple[str, int]
_Record = TypeVar("_Record", Population, Procedure)


class Stop(NamedTuple):
    """How many replicates a cell is to have, where that was decided from its rows."""

    replications: int
    precise: bool | None = None
    """Under `until`, whether the wanted errors were reached."""


@dataclass(frozen=True)
class CellEntry:
    folder: str
    procedures: list[str]
    """Those that any run has asked for."""
    planned: list[str]
    """Those that the latest run asked for."""
    stop: Stop | None = None

    @classmethod
    def of(cls, cell: Cell, seed: int, population: Population) -> "CellEntry":
        folder = _cell_folder(seed, population, cell.n)
        return cls(folder, list(cell.procedures), list(cell.procedures))


@dataclass
class Manifest:
    name: str
    seed: int
    replications: int
    config: dict[str, Any]
    populations: dict[str, Population]
    procedures: dict[str, Procedure]
    prefixes: dict[str, str]
    """How the names of each procedure's chunk files start."""
    cells: dict[CellKey, CellEntry]
    code_folders: list[str] = field(default_factory=list)
    fingerprints: dict[str, str] = field(default_factory=dict)
    sources: dict[str, dict[str, str]] = field(default_factory=dict)
    runs: list[dict[str, Any]] = field(default_factory=list)
    format: int = FORMAT

    @classmethod
    def of(cls, design: Design, folder: Path) -> "Manifest":
        cells = {
            cell.key: CellEntry.of(cell, design.seed, design.populations[cell.population])
            for cell in design.cells
        }
        return cls(
            name=design.name,
            seed=design.seed,
            replications=design.replications,
            config=design.config,
            populations=dict(design.populations),
            procedures=dict(design.procedures),
            prefixes={
                name: _label(name, each.definition) for name, each in design.procedures.items()
            },
            cells=cells,
            code_folders=[_relative(code, folder) for code in design.code_folders],
            fingerprints=design.fingerprints,
            sources=design.sources,
        )

    def factors(self) -> list[dict[str, Factor]]:
        return [
            each.factors for kind in (self.populations, self.procedures) for each in kind.values()
        ]

    def to_json(self) -> bytes:
        content = {
            "format": FORMAT,
            "name": self.name,
            "seed": self.seed,
            "replications": self.replications,
            "config": self.config,
            "populations": [vars(population) for population in self.populations.values()],
            "procedures": [
                vars(procedure) | {"prefix": self.prefixes[name]}
                for name, procedure in self.procedures.items()
            ],
            "cells": [
                {"population": population, "n": n} | vars(entry)
                for (population, n), entry in self.cells.items()
            ],
            "code_folders": self.code_folders,
            "fingerprints": self.fingerprints,
            "sources": self.sources,
            "runs": self.runs,
        }
        return (json.dumps(content, indent=1) + "\n").encode()


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_FILE
    if not path.is_file():
        raise StudyError(f"{folder} is not the output of a study: it has no {MANIFEST_FILE}")
    try:
        content = json.loads(path.read_bytes())
        if content["format"] > FORMAT:
            raise StudyError(
                f"{folder} is in format {content['format']}, and this simstudy knows formats up to "
                f"{FORMAT}; upgrade simstudy"
            )
        return _from_json(content)
    except (ValueError, KeyError, TypeError) as error:
        raise StudyError(
            f"{path} is damaged or was not written by simstudy ({error!r}). Use another folder; "
            "or delete that file and run the study's command again, which keeps its chunks"
        ) from error


def _from_json(content: dict[str, Any]) -> Manifest:
    if content["format"] == 1:
        _upgrade_format_1(content)
    populations = [_record(Population, entry) for entry in content["populations"]]
    procedures = content["procedures"]
    manifest = Manifest(
        name=content["name"],
        seed=content["seed"],
        replications=content["replications"],
        config=content["config"],
        populations={population.name: population for population in populations},
        procedures={p["name"]: _record(Procedure, p) for p in procedures},
        prefixes={p["name"]: p["prefix"] for p in procedures},
        cells={
            (cell["population"], cell["n"]): CellEntry(
                cell["folder"],
                cell["procedures"],
                cell["planned"],
                Stop(*cell["stop"]) if cell.get("stop") else None,
            )
            for cell in content["cells"]
        },
        code_folders=content["code_folders"],
        fingerprints=content["fingerprints"],
        sources=content["sources"],
        runs=content["runs"],
        format=content["format"],
    )
    for name in [*manifest.prefixes.values(), *(cell.folder for cell in manifest.cells.values())]:
        if not re.fullmatch(r"[\w-]+", name):
            raise ValueError(f"{name!r} is not a plain file name")
    return manifest


def _record(kind: type[_Record], entry: dict[str, Any]) -> _Record:
    return kind(**{key: value for key, value in entry.items() if key in kind.__dataclass_fields__})


def _upgrade_format_1(content: dict[str, Any]) -> None:
    """Its chunks need no change, and the other new keys have defaults."""
    written = content["config"].get("populations") or {}
    for entry in content["populations"]:
        keys = written.get(entry["group"]) or {}
        entry["marked"] = "under_null" in (keys | entry["factors"]) or bool(entry["published"])
    for entry in content["procedures"]:
        entry["group"] = entry["name"]
    content["sources"] = {}


def _cell_folder(seed: int, population: Population, n: int) -> str:
    return f"n{n}-{_label(population.name, seed, population.definition, population.factors, n)}"


def _label(name: str, *identity: Any) -> str:
    """A safe file name that shows the name and changes with the definition."""
    readable = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:40]
    return f"{readable}-{digest(name, *identity).hex()[:16]}".lstrip("-")


def _relative(path: Path, folder: Path) -> str:
    """So that a project can be moved or cloned whole, and still replay."""
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return str(path)
