"""Walk through a study one cell at a time, and keep only rows of measures."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import combinations, product
from typing import Any

import numpy as np

from simstudy.analysis._frames._cell import NO_PVALUE, Trial, load_cell, without_wild
from simstudy.analysis._frames._columns import COLUMNS
from simstudy.analysis._frames._estimators import Judging, estimator_rows
from simstudy.analysis._frames._size_sources import Key, size_sources
from simstudy.analysis._measures import (
    AdjustedPower,
    Adjustment,
    Measure,
    Scores,
    adjusted_power,
    adjustment_from,
    mean,
    rejections,
    size_covariance,
    standard_deviation,
    uniformity,
)
from simstudy.study import Cell, Results

Row = dict[str, Any]

_MOST_PAIRED = 24
_MOST_TEXTS = 20


def measure_study(
    results: Results, levels: tuple[float, ...], judging: Judging
) -> dict[str, list[Row]]:
    """The rows of each frame in COLUMNS, in the order of the study's cells."""
    walk = _Walk(results, levels, judging)
    # Null cells go first, since alternatives are adjusted by them.
    for cell in sorted(results.cells, key=lambda each: not walk.is_null(each)):
        walk.visit(cell)
    position = {cell.key: index for index, cell in enumerate(results.cells)}
    for rows in walk.rows.values():
        rows.sort(key=lambda row: position[row["population"], row["n"]])
    return walk.rows


def _pairs(names: Iterable[str], trials: Mapping[str, Trial]) -> Iterator[tuple[str, str]]:
    """All pairs of a few, or each of many with the first. Entries of vectors meet their like."""
    rivals: dict[str, list[str]] = {}
    for name in names:
        test = trials[name].test
        rivals.setdefault(test if "[" in test or test.isdigit() else "", []).append(name)
    for own in rivals.values():
        yield from combinations(own, 2) if len(own) <= _MOST_PAIRED else product(own[:1], own[1:])


def _commonest(texts: list[str]) -> list[tuple[str, int]]:
    counts = sorted(Counter(texts).items(), key=lambda each: (-each[1], each[0]))
    rest = sum(count for _, count in counts[_MOST_TEXTS:])
    return counts[:_MOST_TEXTS] + [("(other values)", rest)] * bool(rest)


class _Walk:
    def __init__(self, results: Results, levels: tuple[float, ...], judging: Judging) -> None:
        self.results, self.levels, self.judging = results, levels, judging
        self.rows: dict[str, list[Row]] = {name: [] for name in COLUMNS}
        self._sources = size_sources(results)
        self._wanted = {(null, n, name) for (_, n, name), null in self._sources.items()}
        self._adjustments: dict[tuple[Key, float], Adjustment] = {}
        self._covariances: dict[tuple[frozenset[Key], float], float] = {}

    def is_null(self, cell: Cell) -> bool:
        return self.results.populations[cell.population].under_null

    def visit(self, cell: Cell) -> None:
        trials = load_cell(self.results, cell)
        for name, trial in trials.items():
            self._describe(cell, name, trial)
        self._estimators(cell, trials)
        tests = {name: trial.pvalues for name, trial in trials.items() if trial.pvalues is not None}
        for level in self.levels:
            scores = {name: rejections(p, level) for name, p in tests.items()}
            for name, rejected in scores.items():
                rate = rejected.measure().columns("rejection_rate")
                self._add("rejections", cell, name, trials[name], level=level, **rate)
            self._compare(cell, trials, scores, measure="rejection_rate", level=level)
            if self.is_null(cell):
                self._remember_sizes(cell, trials, level)
            else:
                self._power(cell, trials, scores, level)

    def _add(self, frame: str, cell: Cell, procedure: str, trial: Trial, /, **values: Any) -> None:
        failed = trial.outcomes.failed
        row = {"population": cell.population, "n": cell.n, "procedure": procedure}
        row |= {"under_null": self.is_null(cell), "done": trial.stored - failed, "failed": failed}
        self.rows[frame].append(row | values)

    def _describe(self, cell: Cell, name: str, trial: Trial) -> None:
        """Everything that concerns one procedure alone and depends on no level."""

        def add(frame: str, /, **values: Any) -> None:
            self._add(frame, cell, name, trial, **values)

        outcomes, p = trial.outcomes, trial.pvalues
        missing = max(self.results.wanted(cell, trial.procedure) - trial.stored, 0)
        add("counts", warned=outcomes.warned, missing=missing, pvalue_kind=p and p.kind)
        if not math.isnan(trial.seconds):
            add("times", seconds=trial.seconds)
        for each in outcomes.failures:
            if trial.test and each.status != NO_PVALUE:
                continue  # the procedure's own row has it
            first = {"count": each.count, "first_replicate": each.replicate}
            add("failures", status=each.status, message=each.message, **first)
        if p is not None and self.is_null(cell):
            test = uniformity(p)
            found: Row = {"ad_statistic": test.statistic, "ad_pvalue": test.pvalue}
            add("uniformity", pvalue_kind=p.kind, clipped=test.clipped, **found)
        for output, values in trial.other_outputs.items():
            finite = values[np.isfinite(values)]
            found = mean(finite).columns("mean") | standard_deviation(finite).columns("sd")
            failed = trial.stored - finite.size
            add("outputs", output=output, values=finite.size, failed=failed, **found)
        for output, texts in outcomes.texts.items():
            given = [text for text in texts if text is not None]
            for value, count in _commonest(given):
                share = Measure(
                    rate := count / len(given), math.sqrt(rate * (1 - rate) / len(given))
                )
                found = {
                    "count": count,
                    "failed": trial.stored - len(given),
                    **share.columns("share"),
                }
                add("texts", output=output, value=value, **found)

    def _remember_sizes(self, cell: Cell, trials: Mapping[str, Trial], level: float) -> None:
        wanted = {
            (*cell.key, name): trial.pvalues
            for name, trial in trials.items()
            if trial.pvalues is not None and (*cell.key, trial.procedure) in self._wanted
        }
        for key, p in wanted.items():
            self._adjustments[key, level] = adjustment_from(p, level)
        for pair in _pairs([key[2] for key in wanted], trials):
            a, b = ((*cell.key, name) for name in pair)
            self._covariances[frozenset((a, b)), level] = size_covariance(
                wanted[a], self._adjustments[a, level], wanted[b], self._adjustments[b, level]
            )

    def _power(
        self, cell: Cell, trials: Mapping[str, Trial], scores: Mapping[str, Scores], level: float
    ) -> None:
        adjusted: dict[str, tuple[Key, AdjustedPower]] = {}
        for name, rejected in scores.items():
            found: Row = {"level": level, **rejected.measure().columns("power")}
            null = (self._sources.get((*cell.key, trials[name].procedure), ""), cell.n, name)
            adjustment, p = self._adjustments.get((null, level)), trials[name].pvalues
            if adjustment is not None and p is not None:
                power = adjusted_power(p, adjustment)
                adjusted[name] = null, power
                found |= {"size_from": null[0], **adjustment.size.columns("size")}
                found |= power.measure().columns("adjusted_power")
            self._add("power", cell, name, trials[name], **found)
        for first, later in _pairs(adjusted, trials):
            (null_a, a), (null_b, b) = adjusted[later], adjusted[first]
            covariance = self._covariances.get((frozenset((null_a, null_b)), level), 0.0)
            pairs = a.scores.minus(b.scores).values.size
            what = {"measure": "adjusted_power", "level": level}
            self._add_difference(cell, trials, later, first, a.minus(b, covariance), pairs, what)

    def _estimators(self, cell: Cell, trials: Mapping[str, Trial]) -> None:
        wild = {
            (name, estimand): self._note_wild(cell, name, trial, estimand)
            for name, trial in trials.items()
            for estimand in trial.estimates
        }
        trials = without_wild(trials) if self.judging.drop_wild else trials
        stored_rows = cache(lambda: self.results.read_cell(*cell.key))
        for name, trial in trials.items():
            for row in estimator_rows(name, trials, self.judging, stored_rows):
                self._add("estimates", cell, name, trial, **row, wild=wild[name, row["estimand"]])
        self._compare_estimates(cell, trials)

    def _note_wild(self, cell: Cell, name: str, trial: Trial, estimand: str) -> int:
        estimates = trial.estimates[estimand]
        if (wild := estimates.wild()).size:
            at = np.searchsorted(estimates.replicates, wild[0])
            worst = {
                "replicate": wild[0],
                "estimate": estimates.values[at],
                "se": estimates.ses[at],
            }
            self._add("wild", cell, name, trial, estimand=estimand, count=wild.size, **worst)
        return wild.size

    def _compare_estimates(self, cell: Cell, trials: Mapping[str, Trial]) -> None:
        for estimand in dict.fromkeys(name for each in trials.values() for name in each.estimates):
            rivals = {
                k: t.estimates[estimand] for k, t in trials.items() if estimand in t.estimates
            }
            # Procedures that share one fit have nothing to compare.
            if len(rivals) < 2 or len({estimates.fingerprint for estimates in rivals.values()}) < 2:
                continue
            scores = {name: estimates.scores() for name, estimates in rivals.items()}
            for measure in ("bias", "mse", "coverage"):
                chosen = {k: s[measure] for k, s in scores.items() if s[measure].values.size}
                self._compare(cell, trials, chosen, measure=measure, estimand=estimand)

    def _compare(
        self, cell: Cell, trials: Mapping[str, Trial], scores: Mapping[str, Scores], **what: Any
    ) -> None:
        for first, later in _pairs(scores, trials):
            apart = scores[later].minus(scores[first])
            pairs = apart.values.size
            self._add_difference(cell, trials, later, first, apart.measure(), pairs, what)

    def _add_difference(
        self,
        cell: Cell,
        trials: Mapping[str, Trial],
        name: str,
        minus: str,
        difference: Measure,
        pairs: int,
        what: Row,
    ) -> None:
        failed = min(trials[name].stored, trials[minus].stored) - pairs
        found = {"minus": minus, "pairs": pairs, "failed": failed, **what}
        self._add(
            "differences", cell, name, trials[name], **found, **difference.columns("difference")
        )
