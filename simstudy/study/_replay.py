"""Run one replicate again from what its folder records."""

import copy
import math
import re
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from simstudy.study._design import Cell, Design, Span, load_function, use_folders
from simstudy.study._errors import StudyError, suggest
from simstudy.study._store import Results, Rows, read_manifest
from simstudy.study._worker import (
    Kit,
    Outcomes,
    Task,
    one_thread,
    one_worker,
    run_replicates,
    time_limits,
)


@dataclass(frozen=True)
class Row:
    status: str
    message: str
    outputs: dict[str, float | str]
    """Without those that are NaN."""


class Replay:
    """One replicate of one cell. Making it imports the study's functions."""

    def __init__(
        self,
        results: Results,
        population: str,
        n: int | None,
        replicate: int,
        procedure: str | None = None,
        code_folders: Sequence[Path] = (),
    ) -> None:
        results, population = results.home_of(population)
        if n is None:
            n, *others = results.sizes_of(population)
            if others:
                raise StudyError(f"{population} has the sizes {[n, *others]}; name one with --n")
        rows = results.read_rows(population, n, replicate)
        self.stored = {
            name: _stored(own, replicate) for name, own in rows.items() if own.replicates.size
        }
        self._population = results.populations[population]
        count = self._population.replications or results.replications
        if not self.stored and not 0 <= replicate < count:
            raise StudyError(f"no replicate {replicate}: they run from 0 to {count - 1}")
        cell = next(cell for cell in results.cells if cell.key == (population, n))
        if procedure is not None and procedure not in cell.procedures:
            raise StudyError(f"no procedure {procedure!r}; {suggest(procedure, cell.procedures)}")
        names = cell.procedures if procedure is None else (procedure,)
        self._span = Span(cell, names, replicate, replicate + 1)
        self._design = _design(results, Cell(population, n, names), code_folders)
        self._kit = Kit(self._design)
        self._kit.prepare()
        self.measured = {"statistic", "pvalue", *self._population.truth}
        """Outputs that the report rests on, which have to repeat."""

    def sample(self) -> Any:
        """The replicate's sample; raises whatever the population does."""
        sampler, _ = self._kit.equip(self._span, self._population)
        with one_thread():
            return copy.deepcopy(sampler.data(self._span.start))

    def run(self) -> tuple[dict[str, Row], list[str]]:
        """Each procedure's row, and the traceback of each error."""
        rows, tracebacks = self._cut_short(), []
        span = replace(
            self._span, procedures=tuple(p for p in self._span.procedures if p not in rows)
        )
        sampler, appliers = self._kit.equip(span, self._population)
        with one_thread():
            run_replicates(
                sampler,
                appliers,
                range(span.start, span.stop if appliers else 0),
                on_error=lambda error: tracebacks.append(
                    "".join(traceback.format_exception(error))
                ),
            )
        for name, applier in zip(span.procedures, appliers, strict=True):
            rows[name] = _row(applier.outcomes(span.start, span.stop))
        return {name: rows[name] for name in self._span.procedures}, tracebacks

    def _cut_short(self) -> dict[str, Row]:
        """With a timeout, a child tries the replicate first, and what hangs is not tried here."""
        if not time_limits(self._design):
            return {}
        with one_worker(self._design) as run:
            pieces = run(Task([self._span], self._design.populations, math.inf, extras=False))
        rows = {name: _row(each) for piece in pieces or () for name, each in piece.outcomes.items()}
        return {name: row for name, row in rows.items() if row.status in ("timeout", "crashed")}


def _design(results: Results, cell: Cell, extra_folders: Sequence[Path]) -> Design:
    recorded = [
        results.folder.resolve() / path for path in read_manifest(results.folder).code_folders
    ]
    folders = tuple(dict.fromkeys(path.resolve() for path in [*extra_folders, *recorded, Path()]))
    use_folders(folders)
    population = results.populations[cell.population]
    procedures = {name: results.procedures[name] for name in cell.procedures}
    targets = [population.target, *(procedure.target for procedure in procedures.values())]
    targets += filter(None, [population.fixed_target])
    if scripted := [target for target in targets if re.match(r"__main__\.|.*<", target)]:
        raise StudyError(
            f"{scripted[0]} was defined in a script, a notebook or an expression, which "
            "replay cannot import; put the study's functions in a file of their own, and "
            f"keep their numbers with `stream: {scripted[0]}`"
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
        timeout=results.config.get("timeout"),
    )


def _row(outcomes: Outcomes) -> Row:
    return Row(*outcomes.troubles.get(outcomes.start, ("ok", "")), outcomes.row(outcomes.start))


def _stored(rows: Rows, replicate: int) -> Row:
    place = replicate - int(rows.replicates[0])
    numbers = {name: values.item(place) for name, values in rows.numbers.items()}
    texts = {name: text for name, own in rows.texts.items() if (text := own[place]) is not None}
    outputs = {name: value for name, value in numbers.items() if not math.isnan(value)}
    return Row(*rows.troubles.get(place, ("ok", "")), {**outputs, **texts})
