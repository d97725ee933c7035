"""Load one cell in the form that the measures and the figures need."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from simstudy.analysis._frames._split import outcomes_of
from simstudy.analysis._measures import (
    SUFFIXES,
    TEST_OUTPUTS,
    Estimates,
    Failure,
    Floats,
    Outcomes,
    PValues,
    read_estimates,
    read_pvalues,
)
from simstudy.study import Cell, Procedure, Results

NO_PVALUE = "no_pvalue"
# X_pvalue, an entry of a vector of p-values, and the p-value of a nested result.
_FURTHER_TEST = re.compile(r"(.+)_pvalue|pvalue\[(.+)\]|(.+)\[pvalue\]")


@dataclass(frozen=True, slots=True)
class Trial:
    """One procedure in one cell, or one further test that it makes."""

    procedure: str
    outcomes: Outcomes
    stored: int
    # None unless there is at least one usable p-value.
    pvalues: PValues | None
    estimates: dict[str, Estimates] = field(default_factory=dict)
    test: str = ""
    """The name of the further test."""
    seconds: float = math.nan
    """For a replicate, on average."""

    @property
    def other_outputs(self) -> dict[str, Floats]:
        """The numbers that belong to neither a test nor an estimate."""
        known = TEST_OUTPUTS | {stem + suffix for stem in self.estimates for suffix in SUFFIXES}
        return {name: values for name, values in self.outcomes.outputs.items() if name not in known}


def load_cell(results: Results, cell: Cell, first: int | None = None) -> dict[str, Trial]:
    """By procedure; a further test is called PROCEDURE:TEST. `first` limits the replicates."""
    truth, stored = results.populations[cell.population].truth, results.read_rows(*cell.key)
    if first is not None:
        stored = {name: rows.before(first) for name, rows in stored.items()}
    procedures = results.home_of(cell.population)[0].procedures
    trials = {}
    for name in cell.procedures:
        rows, procedure = stored.get(name), procedures[name]
        outcomes = outcomes_of(rows)
        tests = {
            output: match[match.lastindex or 0]
            for output in outcomes.outputs
            if (match := _FURTHER_TEST.fullmatch(output))
        }
        own = {output: values for output, values in outcomes.outputs.items() if output not in tests}
        estimates = read_estimates(
            outcomes,
            truth,
            exchangeable=procedure.relabel and _fits_one_family(procedure),
            confidence=procedure.confidence,
            own_confidence=procedure.own_confidence,
        )
        seconds = rows.seconds / rows.timed if rows and rows.timed else math.nan
        trials[name] = _trial(name, replace(outcomes, outputs=own), estimates, "", seconds)
        for output, test in tests.items():
            alone = replace(outcomes, outputs={"pvalue": outcomes.outputs[output]}, texts={})
            trials[f"{name}:{test}"] = _trial(name, alone, {}, test, math.nan)
    return trials


def without_wild(trials: Mapping[str, Trial]) -> dict[str, Trial]:
    return {
        name: replace(trial, estimates={k: e.without(e.wild()) for k, e in trial.estimates.items()})
        for name, trial in trials.items()
    }


def _trial(
    procedure: str, outcomes: Outcomes, estimates: dict[str, Estimates], test: str, seconds: float
) -> Trial:
    stored, pvalues = outcomes.replicates.size + outcomes.failed, read_pvalues(outcomes)
    if pvalues is not None:
        outcomes = _count_unusable(outcomes, pvalues)
        pvalues = pvalues if pvalues.values.size else None
    return Trial(procedure, outcomes, stored, pvalues, estimates, test, seconds)


def _fits_one_family(procedure: Procedure) -> bool:
    """A Weibull and a gamma component both have a shape and a scale, yet cannot trade places."""
    families = procedure.parameters.get("families")
    return not isinstance(families, list | tuple) or len(set(map(str, families))) == 1


def _count_unusable(outcomes: Outcomes, pvalues: PValues) -> Outcomes:
    if pvalues.replicates.size == outcomes.replicates.size:
        return outcomes
    lost = np.setdiff1d(outcomes.replicates, pvalues.replicates)
    failure = Failure(NO_PVALUE, "the p-value is NaN or outside [0, 1]", lost.size, int(lost[0]))
    return replace(outcomes, failures=(*outcomes.failures, failure))
