"""Run one replicate again from what its folder records."""

import copy
import math
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simstudy.study._design import KEY_COLUMNS, Cell, Design, Span, load_function, use_folders
from simstudy.study._errors import StudyError, suggest
from simstudy.study._store import Results, read_manifest, read_replicate
from simstudy.study._worker import Kit, Outcomes, one_thread, run_replicates


@dataclass(frozen=True)
class Row:
    status: str
    message: str
    outputs: dict[str, float]
    """Without those that are NaN."""


class Replay:
    """One replicate of one cell. Making it imports the study's functions."""

    def __init__(
        self,
        results: Results,
        population: str,
        n: int,
        replicate: int,
        procedure: str | None = None,
        code_folders: Sequence[Path] = (),
    ) -> None:
        rows = read_replicate(results, population, n, replicate)
        if not rows and not 0 <= replicate < results.replications:
            raise StudyError(
                f"no replicate {replicate}: they run from 0 to {results.replications - 1}"
            )
        cell = next(cell for cell in results.cells if cell.key == (population, n))
        if procedure is not None and procedure not in cell.procedures:
            raise StudyError(f"no procedure {procedure!r}; {suggest(procedure, cell.procedures)}")
        names = cell.procedures if procedure is None else (procedure,)
        self._span = Span(cell, names, replicate, replicate + 1)
        self._population = results.populations[population]
        self._kit = Kit(_design(results, Cell(population, n, names), code_folders))
        self._kit.prepare()
        fixed = {*KEY_COLUMNS, *self._population.factors}
        self.stored = {
            row["procedure"]: Row(row["status"], row["message"], _numbers(row, fixed))
            for row in rows
        }

    def sample(self) -> Any:
        """The replicate's sample; raises whatever the population does."""
        sampler, _ = self._kit.equip(self._span, self._population)
        with one_thread():
            return copy.deepcopy(sampler.draw(self._span.start))

    def run(self) -> tuple[dict[str, Row], list[str]]:
        """Each procedure's row, and the traceback of each error."""
        span, tracebacks = self._span, []
        sampler, appliers = self._kit.equip(span, self._population)
        with one_thread():
            run_replicates(
                sampler,
                appliers,
                range(span.start, span.stop),
                on_error=lambda error: tracebacks.append(
                    "".join(traceback.format_exception(error))
                ),
            )
        rows = [_row(applier.outcomes(span.start, span.stop)) for applier in appliers]
        return dict(zip(span.procedures, rows, strict=True)), tracebacks


def _design(results: Results, cell: Cell, extra_folders: Sequence[Path]) -> Design:
    recorded = [
        results.folder.resolve() / path for path in read_manifest(results.folder).code_folders
    ]
    folders = tuple(dict.fromkeys(path.resolve() for path in [*extra_folders, *recorded, Path()]))
    use_folders(folders)
    population = results.populations[cell.population]
    procedures = {name: results.procedures[name] for name in cell.procedures}
    targets = [population.target, *(procedure.target for procedure in procedures.values())]
    if scripted := [target for target in targets if target.startswith("__main__.")]:
        raise StudyError(
            f"{scripted[0]} was defined in a script or notebook, which replay cannot import; "
            "put the study's functions in a file of their own, and run it again"
        )
    try:
        functions = {target: load_function(target, folders) for target in targets}
    except StudyError as error:
        raise StudyError(f"{error} (--config-dir names the folder of the study's code)") from error
    return Design(
        name=results.name,
        seed=results.seed,
        replications=results.replications,
        populations={population.name: population},
        procedures=procedures,
        cells=(cell,),
        functions=functions,
        code_folders=folders,
        config=results.config,
    )


def _row(outcomes: Outcomes) -> Row:
    status, message = outcomes.troubles.get(outcomes.start, ("ok", ""))
    values = {name: float(column[0]) for name, column in outcomes.outputs.items()}
    return Row(status, message, _numbers(values, set()))


def _numbers(values: dict[str, Any], left_out: set[str]) -> dict[str, float]:
    return {
        name: value
        for name, value in values.items()
        if name not in left_out and value is not None and not math.isnan(value)
    }
