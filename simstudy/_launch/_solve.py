"""The sample size for a wanted power, from replicates that are stored like any others."""

import os
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from simstudy._launch._compose import compose_study
from simstudy._terminal import progress_display
from simstudy.study import (
    Cell,
    Design,
    Stop,
    StudyError,
    execution,
    open_results,
    read_config,
    suggest,
)

if TYPE_CHECKING:
    from simstudy.analysis import SampleSize

_FIRST_SIZE, _LEAST_BUDGET = 16, 10_000


def solve_sample_size(
    study: str | os.PathLike[str] | Mapping[str, Any],
    *,
    population: str | None = None,
    procedure: str | None = None,
    power: float = 0.8,
    level: float = 0.05,
    min_n: int = 2,
    max_n: int = 100_000,
    precision: float = 0.015,
    max_replicates: int = 100_000,
    **overrides: Any,
) -> "SampleSize":
    """Find the n at which `procedure` rejects `population` at `level` with this `power`.

    `study` and `overrides` are as for `run_study`, and a name may be left out if there is only
    one. The search ends when the 95% interval is within `precision` times n of the answer, or
    after `max_replicates`. Its rows go to the study's folder with `-solve` added, or to `output`.
    Raises `simstudy.study.StudyError` if the power is out of reach or does not rise with n.
    """
    from simstudy.analysis import PowerSearch  # it loads pandas

    for key, share in {"power": power, "level": level, "precision": precision}.items():
        if not isinstance(share, Real) or not 0 < share < 1:
            raise StudyError(f"{key}: must lie between 0 and 1, as 0.8 does for 80%, not {share!r}")
    least = _count("min_n", min_n, 1)
    most = _count("max_n", max_n, least + 1)
    budget = _count("max_replicates", max_replicates, _LEAST_BUDGET)
    if power <= level:
        raise StudyError(f"power: must be above the level, {level:g}")
    config, code_folders = compose_study(study, overrides)
    sized = {**config, "sample_sizes": config.get("sample_sizes") or [_FIRST_SIZE], "until": None}
    design, settings = read_config(sized, code_folders)
    if settings.shard[1] > 1 or settings.dry_run:
        raise StudyError("shard, dry_run: each step of the search needs the last one's results")
    first, test = _subject(design, population, procedure)
    first = replace(first, n=min(max(first.n, least), most))
    unlimited = {first.population: replace(design.populations[first.population], replications=None)}
    design = replace(
        design, cells=(first,), replications=budget, populations=design.populations | unlimited
    )
    if not overrides.get("output"):
        folder = settings.output if settings.output.name else settings.output.absolute()
        settings = replace(settings, output=folder.with_name(f"{folder.name}-solve"))

    with progress_display(design.name) as show, execution(design, settings, show) as run:

        def simulate(counts: Mapping[int, int]) -> dict[int, Any]:
            cells = {replace(first, n=n): count for n, count in counts.items()}
            run.record({cell: Stop(count) for cell, count in cells.items()})
            run.fill(cells)
            results = open_results(settings.output)
            return {
                cell.n: PowerSearch.count(results, cell, test, level, count)
                for cell, count in cells.items()
            }

        found = PowerSearch(power, least, most, budget, precision).run(simulate, first.n)
    return replace(found, folder=settings.output)


def _subject(design: Design, population: object, procedure: object) -> tuple[Cell, str]:
    """The cell to start from, with the one procedure, and the name of its test."""
    alternatives = [name for name, each in design.populations.items() if not each.under_null]
    name = _chosen("population", population, list(design.populations), alternatives)
    cell = next(cell for cell in design.cells if cell.population == name)
    if not cell.n or design.populations[name].group_sizes:
        raise StudyError(
            f"population: {name} must take one sample size n; for unequal groups, let its "
            "function work out their sizes from n"
        )
    further = procedure is not None and str(procedure) not in design.procedures
    owner = str(procedure).rpartition(":")[0] if further and ":" in str(procedure) else procedure
    owner = _chosen("procedure", owner, list(design.procedures), list(cell.procedures))
    return replace(cell, procedures=(owner,)), str(procedure or owner)


def _chosen(key: str, given: object, known: list[str], likely: list[str]) -> str:
    if given is None and len(offers := likely or known) == 1:
        return offers[0]
    if str(given) not in known:
        problem = "name one" if given is None else f"there is no {given!r}"
        raise StudyError(f"{key}: {problem}; {suggest('' if given is None else given, known)}")
    return str(given)


def _count(key: str, value: object, least: int) -> int:
    if not isinstance(value, Real) or not least <= float(value) <= 1e10 or float(value) % 1:
        raise StudyError(f"{key}: must be a whole number from {least:,} to 10¹⁰, not {value!r}")
    return int(float(value))
