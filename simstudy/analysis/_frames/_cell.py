"""Load one cell in the form that the measures and the figures need."""

from dataclasses import dataclass, replace

import numpy as np

from simstudy.analysis._frames._split import split_by_procedure
from simstudy.analysis._measures import (
    Estimates,
    Failure,
    Outcomes,
    PValues,
    read_estimates,
    read_pvalues,
)
from simstudy.study import Cell, Procedure, Results


@dataclass(frozen=True, slots=True)
class Trial:
    """One procedure in one cell."""

    outcomes: Outcomes
    stored: int
    # None unless there is at least one usable p-value.
    pvalues: PValues | None
    estimates: dict[str, Estimates]


def load_cell(results: Results, cell: Cell) -> dict[str, Trial]:
    population = results.populations[cell.population]
    split = split_by_procedure(results.read_cell(*cell.key), cell.procedures, population.factors)
    trials = {}
    for name, outcomes in split.items():
        stored = outcomes.replicates.size + outcomes.failed
        exchangeable = _fits_one_family(results.procedures[name])
        estimates = read_estimates(outcomes, population.truth, exchangeable=exchangeable)
        pvalues = read_pvalues(outcomes)
        if pvalues is not None:
            outcomes = _count_unusable(outcomes, pvalues)
            pvalues = pvalues if pvalues.values.size else None
        trials[name] = Trial(outcomes, stored, pvalues, estimates)
    return trials


def _fits_one_family(procedure: Procedure) -> bool:
    """A Weibull and a gamma component both have a shape and a scale, yet cannot trade places."""
    families = procedure.parameters.get("families")
    return not isinstance(families, list | tuple) or len(set(map(str, families))) == 1


def _count_unusable(outcomes: Outcomes, pvalues: PValues) -> Outcomes:
    if pvalues.replicates.size == outcomes.replicates.size:
        return outcomes
    lost = np.setdiff1d(outcomes.replicates, pvalues.replicates)
    failure = Failure("no_pvalue", "the p-value is NaN or outside [0, 1]", lost.size, int(lost[0]))
    return replace(outcomes, failures=(*outcomes.failures, failure))
