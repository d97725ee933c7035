"""`until`: whether a cell's first so many replicates are enough, and if not where to look next.

Each decision rests on those replicates alone, so it is the same however they were computed.
"""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from simstudy.analysis._frames import LEVELS, Trial, load_cell, reference_for
from simstudy.analysis._measures import (
    PERFORMANCE,
    Measured,
    averaged,
    performance,
    rejections,
)
from simstudy.study import Cell, Results, Stop, StudyError, StudyWarning, suggest

MEASURES = ("rejection_rate", "size", *PERFORMANCE)
_FIRST_LOOK = 100
_LONGEST_LEAP = 10
# An error this many times smaller than was asked for need not be a trustworthy one.
_AMPLE = 3


@dataclass(frozen=True)
class StoppingRule:
    targets: Mapping[str, float]
    give_up_after: int | None = None

    def __post_init__(self) -> None:
        for name in self.targets.keys() - {*MEASURES}:
            raise StudyError(f"until.{name}: is no measure; {suggest(name, MEASURES)}")

    def first_look(self, ceiling: int) -> int:
        return min(_FIRST_LOOK, ceiling)

    def look(self, results: Results, cell: Cell, count: int, ceiling: int) -> Stop | int | None:
        """Where the cell stops, or the count of the next look; None if rows are missing."""
        trials = load_cell(results, cell, first=count)
        alive = {name: each for name, each in trials.items() if not self._is_given_up(each)}
        if any(each.stored < count for each in alive.values()):
            return None
        null = results.populations[cell.population].under_null
        return self.decide(alive, count, ceiling, null=null) if alive else Stop(count, False)

    def decide(
        self, trials: Mapping[str, Trial], count: int, ceiling: int, *, null: bool
    ) -> Stop | int:
        with np.errstate(all="ignore"):
            needs = [
                _shortfall(measured, self.targets[name])
                for name, measured in self._measured(trials, null)
            ]
        if not all(each.outcomes.replicates.size for each in trials.values()):
            needs.append((2.0, 2.0))
        if not needs:
            warnings.warn(
                f"until: some cells have no {' or '.join(self.targets)}, and run to the ceiling. "
                "A rate needs an output `pvalue`, and an estimator the population's `truth`",
                StudyWarning,
                stacklevel=1,
            )
            return ceiling if count < ceiling else Stop(count, False)
        precise, trusted = (max(each) for each in zip(*needs, strict=True))
        if trusted <= 1 or count >= ceiling:
            return Stop(count, precise <= 1)
        return min(_look_from(count * min(trusted, _LONGEST_LEAP)), ceiling)

    def _is_given_up(self, trial: Trial) -> bool:
        patience = self.give_up_after or math.inf
        return not trial.outcomes.replicates.size and trial.stored >= patience

    def _measured(self, trials: Mapping[str, Trial], null: bool) -> Iterator[tuple[str, Measured]]:
        for trial in trials.values():
            found: list[tuple[str, Measured]] = []
            if trial.pvalues is not None:
                scores = rejections(trial.pvalues, LEVELS[0])
                rate = Measured(scores.measure(), scores.values)
                found += [("rejection_rate", rate), ("size" if null else "power", rate)]
            for estimand, estimates in trial.estimates.items():
                found += performance(estimates, reference_for(estimand, trials)[1]).items()
            for output, values in trial.other_outputs.items():
                if output != "statistic":
                    found.append(("mean", averaged(values[np.isfinite(values)])))
            for name, each in found:
                if name in self.targets and not math.isnan(each.measure.value):
                    yield name, each


def _shortfall(measured: Measured, target: float) -> tuple[float, float]:
    """How many times the replicates it takes to reach the target, and to trust that error too."""
    variance, terms, count = measured.measure.se**2, measured.terms, measured.terms.size
    if math.isnan(variance):
        return 2.0, 2.0
    precise, skewness = variance / target**2, 0.0
    if is_rate := bool(count and ((terms == 0) | (terms == 1)).all()):
        # With two more of each outcome, so that a rate that is still 0 is not taken to be exact.
        rate = (float(terms.sum()) + 2) / (count + 4)
        variance = max(variance, rate * (1 - rate) / (count + 4))
        skewness = (1 - 2 * rate) / math.sqrt(rate * (1 - rate))
    elif count and (spread := float(terms.std())) > 0:
        skewness = float((((terms - terms.mean()) / spread) ** 3).mean())
    # Cochran's 28 + 25 × skewness² for a normal interval to hold is too few here, since a sample
    # that lacks its large values looks both precise and symmetric.
    normal = (100 + 60 * skewness**2) / count if count else 0.0
    wanted = variance / target**2
    if is_rate and terms.min() == terms.max():  # its variance falls with the square of the count
        return precise, max(math.sqrt(wanted), min(normal, _AMPLE * math.sqrt(wanted)))
    return precise, max(wanted, min(normal, _AMPLE**2 * wanted))


def _look_from(count: float) -> int:
    """The first of 100, 120, 140, 170, 200, 240, … that is at least `count`."""
    step = math.floor(4 * math.log2(count / _FIRST_LOOK))
    while (look := int(float(f"{_FIRST_LOOK * 2 ** (step / 4):.2g}"))) < count:
        step += 1
    return look
