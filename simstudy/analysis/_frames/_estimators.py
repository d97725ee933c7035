"""One row of measures for each estimand and procedure of a cell."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from simstudy.analysis._frames._cell import Trial
from simstudy.analysis._frames._columns import COLUMNS
from simstudy.analysis._measures import Estimates, Indices, Measure, bootstrapped, performance
from simstudy.study import Results, StudyError, suggest

OwnMeasure = Callable[[pd.DataFrame], float]


@dataclass(frozen=True)
class Judging:
    """How a user wants estimators judged."""

    reference: str | None = None
    measures: Mapping[str, OwnMeasure] = field(default_factory=dict)
    drop_wild: bool = False

    def checked(self, results: Results) -> "Judging":
        for name, function in self.measures.items():
            if not callable(function) or {name, f"{name}_se"} & {*COLUMNS["estimates"]}:
                raise StudyError(f"measures: {name!r} must be a function, under a name not in use")
        if self.reference is None:
            return self
        name = self.reference
        name = f"{name:.10g}" if isinstance(name, float) else str(name)
        if name not in results.procedures:
            raise StudyError(
                f"reference: there is no {name!r}; {suggest(name, results.procedures)}"
            )
        return replace(self, reference=name)

    @property
    def columns(self) -> list[str]:
        return [name + suffix for name in self.measures for suffix in ("", "_se")]


def reference_for(
    estimand: str, trials: Mapping[str, Trial], chosen: str | None = None
) -> tuple[str | None, Estimates | None]:
    """The chosen procedure, or else the first that estimates this."""
    for name, trial in trials.items():
        if chosen in (None, name) and estimand in trial.estimates:
            return name, trial.estimates[estimand]
    return None, None


def estimator_rows(
    name: str,
    trials: Mapping[str, Trial],
    judging: Judging,
    stored_rows: Callable[[], pd.DataFrame],
) -> Iterator[dict[str, Any]]:
    for estimand, estimates in trials[name].estimates.items():
        reference, theirs = reference_for(estimand, trials, judging.reference)
        measured = performance(estimates, theirs)
        count = estimates.departures().values.size
        intervals = measured["coverage"].terms.size or measured["power"].terms.size
        row: dict[str, Any] = {
            "estimand": estimand,
            "truth": estimates.truth,
            "estimates": count,
            "intervals": intervals,
            "failed": trials[name].stored - (count or intervals),
            "confidence": estimates.confidence,
            "relabelled": estimates.relabelled,
            "reference": reference,
        }
        for key, each in measured.items():
            row[key], row[f"{key}_se"] = each.measure
        if judging.measures:
            rows = _rows_for_a_user(stored_rows(), name, estimates)
            for key, function in judging.measures.items():
                row |= _own(key, function, rows).columns(key)
        yield row


def _rows_for_a_user(stored: pd.DataFrame, procedure: str, estimates: Estimates) -> pd.DataFrame:
    own = stored[stored["procedure"] == procedure]
    own = own[own["replicate"].isin(estimates.replicates)].reset_index(drop=True)
    standard = {
        "estimate": estimates.values,
        "se": estimates.ses,
        "lower": estimates.lower,
        "upper": estimates.upper,
        "truth": estimates.truths,
    }
    own = own.assign(**{name: values for name, values in standard.items() if name not in own})
    usable = np.isfinite(estimates.values)
    return own[usable if usable.any() else estimates.has_interval]


def _own(name: str, function: OwnMeasure, rows: pd.DataFrame) -> Measure:
    def statistic(positions: Indices) -> float:
        return float(function(rows.take(positions).reset_index(drop=True)))

    try:
        return bootstrapped(statistic, len(rows))
    except Exception as error:
        raise StudyError(
            f"measures: {name} failed with {type(error).__name__}: {error}. It must turn a "
            f"DataFrame with the columns {', '.join(map(str, rows.columns[:30]))} into one number"
        ) from error
