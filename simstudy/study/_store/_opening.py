"""Open the folder of one run, or of a `--multirun`."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from simstudy.study._design import Cell, Factor
from simstudy.study._errors import StudyError
from simstudy.study._store._manifest import MANIFEST_FILE, Stop
from simstudy.study._store._reading import Rows
from simstudy.study._store._results import Results, Tally

if TYPE_CHECKING:
    import pandas as pd


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Open a study's folder without loading any rows."""
    path = Path(folder).expanduser()
    jobs = [] if (path / MANIFEST_FILE).exists() else list(path.glob(f"*=*/{MANIFEST_FILE}"))
    return Sweep(path, [job.parent for job in jobs]) if jobs else Results(path)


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
    if isinstance(filters, Mapping):
        filters = [(name, "in", np.ravel(value).tolist()) for name, value in filters.items()]
    chosen = None if columns is None else [columns] if isinstance(columns, str) else list(columns)
    return open_results(folder).load(chosen, filters or [])


class Sweep(Results):
    """The jobs of a `--multirun` as one study, in which the swept keys are factors."""

    def __init__(self, folder: Path, jobs: list[Path]) -> None:
        jobs.sort(key=lambda job: [(str(type(v)), v) for v in _swept(job.name).values()])
        runs = [Results(job) for job in jobs]
        first = runs[0]
        self.folder, self.name, self.seed, self.config = (
            folder,
            first.name,
            first.seed,
            first.config,
        )
        self.replications = max(run.replications for run in runs)
        self.procedures = {name: each for run in runs for name, each in run.procedures.items()}
        self.provenance = {
            "format": max(run.provenance["format"] for run in runs),
            "runs": [each for run in runs for each in run.provenance["runs"]],
        }
        self._homes = {_within(run, name): (run, name) for run in runs for name in run.populations}
        self.populations = {}
        for name, (run, own) in self._homes.items():
            population = run.populations[own]
            self.populations[name] = replace(
                population,
                name=name,
                factors=population.factors | _swept(run.folder.name),
                size_from=population.size_from and _within(run, population.size_from),
            )
        self.cells = tuple(
            replace(cell, population=_within(run, cell.population))
            for run in runs
            for cell in run.cells
        )

    @property
    def jobs(self) -> list[Results]:
        return list(dict.fromkeys(run for run, _ in self._homes.values()))

    def home_of(self, population: str) -> tuple[Results, str]:
        if population not in self._homes:
            raise self._not_one_run()
        return self._homes[population]

    def read_cell(self, population: str, n: int) -> "pd.DataFrame":
        run, name = self.home_of(population)
        return run.read_cell(name, n).assign(population=population)

    def read_rows(self, population: str, n: int, replicate: int | None = None) -> dict[str, Rows]:
        run, name = self.home_of(population)
        return run.read_rows(name, n, replicate)

    def load(self, columns: list[str] | None, filters: list[Any]) -> "pd.DataFrame":
        raise self._not_one_run()

    def density(self, population: str) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        run, name = self.home_of(population)
        return run.density(name)

    def tallies(self) -> list[Tally]:
        return [
            replace(tally, population=_within(run, tally.population))
            for run in self.jobs
            for tally in run.tallies()
        ]

    def wanted(self, cell: Cell, procedure: str) -> int:
        run, name = self.home_of(cell.population)
        return run.wanted(replace(cell, population=name), procedure)

    def stop_of(self, cell: Cell) -> Stop | None:
        run, name = self.home_of(cell.population)
        return run.stop_of(replace(cell, population=name))

    def _not_one_run(self) -> StudyError:
        return StudyError(
            f"{self.folder} holds the jobs of a --multirun; name one, such as {self.jobs[0].folder}"
        )


def _swept(name: str) -> dict[str, Factor]:
    """The keys and values that a job's folder is named after."""
    found: dict[str, Factor] = {}
    for part in re.split(r",(?=[\w.@/-]+=)", name):
        key, _, escaped = part.partition("=")
        text = unquote(escaped.replace("~", "%"))
        is_scalar = re.fullmatch(r"true|false|-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?", text)
        found[key] = json.loads(text) if is_scalar else text
    return found


def _within(run: Results, population: str) -> str:
    levels = unquote(re.sub(r",(?=[\w.@/-]+=)", ", ", run.folder.name).replace("~", "%"))
    gridded = population in run.populations and run.populations[population].factors
    return f"{population[:-1]}, {levels})" if gridded else f"{population}({levels})"
