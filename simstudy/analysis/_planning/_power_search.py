"""Find the n at which a test has a wanted power.

First n is doubled or halved until the power is bracketed. Then ever more replicates go to sizes
beside the current answer, through which probit(power) is fitted as a straight line in √n.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from simstudy.analysis._frames import load_cell
from simstudy.analysis._measures import Z95, Floats, rejections
from simstudy.study import Cell, Results, StudyError, suggest

_NORMAL = NormalDist()
_SCOUTS, _FIRST_ROUND = 200, 1000
# Sizes tried lie this far from the answer, and those fitted within this ratio of it.
_APART, _NEAR = 1.12, 1.5
_BEYOND_DOUBT = 3.5


class Count(NamedTuple):
    rejected: float
    usable: int

    @property
    def rate(self) -> float:
        return self.rejected / self.usable

    @property
    def variance(self) -> float:
        rate = (self.rejected + 2) / (self.usable + 4)
        return rate * (1 - rate) / self.usable


Simulate = Callable[[Mapping[int, int]], Mapping[int, Count]]
"""From replications by n, to what those first replicates gave."""


class OutOfReachError(StudyError):
    """No sample size that may be tried has the wanted power."""


@dataclass(frozen=True)
class SampleSize:
    """The least whole n with the wanted power, and a 95% interval for the curve's crossing."""

    n: int
    interval: tuple[float, float]
    power: float
    replicates: int
    failed: int
    note: str = ""
    folder: Path = field(default_factory=Path)

    def __str__(self) -> str:
        low, high = self.interval
        failed = f", of which {self.failed:,} failed and are left out" if self.failed else ""
        return (
            f"n = {self.n:,} gives a power of {100 * self.power:g}% (95% interval for n: "
            f"{low:,.1f} to {high:,.1f}), from {self.replicates:,} replicates{failed}. {self.note}"
        ).strip()


@dataclass
class PowerSearch:
    power: float
    least: int
    most: int
    budget: int
    precision: float
    """The half-width wanted of the interval, as a share of n."""
    _asked: dict[int, int] = field(default_factory=dict)
    _counts: dict[int, Count] = field(default_factory=dict)

    @staticmethod
    def count(results: Results, cell: Cell, test: str, level: float, first: int) -> Count:
        trials = load_cell(results, cell, first)
        own = trials[cell.procedures[0]]
        if own.stored and not own.outcomes.replicates.size:
            return Count(0, 0)
        if own.stored < first:
            raise StudyError(f"rows of {cell} are missing; the same command computes them")
        if test not in trials or (pvalues := trials[test].pvalues) is None:
            if test in trials and "pvalue" in trials[test].outcomes.outputs:
                return Count(0, 0)  # all are NaN, as at too small an n
            tests = [name for name, trial in trials.items() if trial.pvalues is not None]
            advice = suggest(test, tests) if tests else "it must return an output `pvalue`"
            raise StudyError(f"procedure: {test} gives no p-value; {advice}")
        return Count(float(rejections(pvalues, level).values.sum()), pvalues.values.size)

    def run(self, simulate: Simulate, start: int) -> SampleSize:
        self._simulate = simulate
        root = self._bracket(min(max(start, self.least), self.most))
        batch, half = _FIRST_ROUND, math.inf
        while (batch := min(batch, self.budget - sum(self._asked.values()))) >= 2:
            low, high = self._beside(root)
            self._add({low: batch // 2, high: batch // 2})
            guess, half = self._crossing(root, low, high)
            # The line is trusted only between the sizes that it mostly rests on.
            settled = low <= guess <= high or guess < low == self._floor()
            root, goal = self._within_limits(guess), max(self.precision * guess, 0.5)
            if settled and (half <= goal or guess + half < root):
                return self._answer(root, half, "")
            # Where the curve is a step, no line fits, and the sizes on either side are the answer.
            below, above = self._beyond_doubt()
            if above - below == 1:
                return self._answer(above, 0, "", below)
            if below < above < math.inf and not (below < root < above and math.isfinite(half)):
                root = (below + above) / 2
            spent = sum(
                count for n, count in self._asked.items() if low / _APART <= n <= high * _APART
            )
            lacking = spent * (1.1 * (half / goal) ** 2 - 1) if settled else 0
            batch = int(min(max(lacking, _FIRST_ROUND), 3 * max(spent, _FIRST_ROUND)))
        if not math.isfinite(half):
            raise self._out_of_reach(flat=True)
        return self._answer(
            root, half, "The replicates ran out before the interval was as narrow as asked."
        )

    def _add(self, more: Mapping[int, int]) -> None:
        for n, count in more.items():
            self._asked[n] = self._asked.get(n, 0) + count
        self._counts |= self._simulate({n: self._asked[n] for n in more})

    def _reaches(self, n: int) -> bool:
        if n not in self._counts:
            self._add({n: _SCOUTS})
        count = self._counts[n]
        if (
            count.usable
            and n == self.most
            and self._asked[n] == _SCOUTS
            and abs(self._z(n)) < _BEYOND_DOUBT
        ):
            self._add({n: 4 * _SCOUTS})
        return bool(count.usable) and self._counts[n].rate >= self.power

    def _z(self, n: int) -> float:
        return (self._counts[n].rate - self.power) / math.sqrt(self._counts[n].variance)

    def _bracket(self, n: int) -> float:
        while not self._reaches(n):
            tried = [each for each in self._counts.values() if each.usable]
            if n == self.most or (not tried and len(self._counts) >= 8):
                if tried and self._counts[n].usable and self._z(n) > -_BEYOND_DOUBT:
                    return n
                raise self._out_of_reach()
            n = min(2 * n, self.most)
        # A liberal test can reject often at a small n, and less often at a larger one.
        for above in dict.fromkeys(min(factor * n, self.most) for factor in (2, 4)):
            if (
                not self._reaches(above)
                and self._counts[above].usable
                and self._z(above) < -_BEYOND_DOUBT
            ):
                raise self._out_of_reach()
        while n > self.least and self._reaches(below := max(n // 2, self.least)):
            n = below
        return max(n / math.sqrt(2), self._floor())

    def _floor(self) -> int:
        """The least n at which the procedure may work."""
        failing = (n + 1 for n, count in self._counts.items() if not count.usable)
        working = min((n for n, count in self._counts.items() if count.usable), default=self.least)
        return max([self.least, *(n for n in failing if n <= working)])

    def _beyond_doubt(self) -> tuple[int, float]:
        """The greatest n that clearly lacks the power, and the least that clearly has it."""
        scores = {n: self._z(n) for n, count in self._counts.items() if count.usable}
        below = max([self._floor() - 1, *(n for n, z in scores.items() if z < -_BEYOND_DOUBT)])
        return below, min((n for n, z in scores.items() if z > _BEYOND_DOUBT), default=math.inf)

    def _beside(self, root: float) -> tuple[int, int]:
        low = max(min(math.floor(root / _APART), self.most - 1), self._floor())
        high = min(max(math.ceil(root * _APART), low + 1), self.most)
        below, above = self._beyond_doubt()
        if low <= below < above <= high:  # a steep curve, already closed in
            middle = int((below + above) // 2)
            return middle, middle + 1
        return low, high

    def _crossing(self, root: float, low: int, high: int) -> tuple[float, float]:
        """Where the local line meets the wanted power, and the half-width of its interval."""
        near = [
            (n, count)
            for n, count in self._counts.items()
            if count.usable and min(root / _NEAR, low) <= n <= max(root * _NEAR, high)
        ]
        if len(near) < 2:
            return float(high), math.inf
        x = np.sqrt([n for n, _ in near]) - math.sqrt(root)
        counts = np.array([count for _, count in near], dtype=np.float64)
        (height, slope), covariance = _probit_line(x, counts[:, 0], counts[:, 1])
        gap = _NORMAL.inv_cdf(self.power) - height
        if slope <= Z95 * math.sqrt(covariance[1, 1]):
            # Too flat to tell yet: step towards the wanted power, if that is clearly elsewhere.
            clear = abs(gap) > Z95 * math.sqrt(covariance[0, 0])
            return root * _NEAR ** (math.copysign(1, gap) * clear), math.inf
        at = gap / slope
        se = math.sqrt(float(np.array([1, at]) @ covariance @ np.array([1, at]))) / slope
        crossing = min(max(max(math.sqrt(root) + at, 0) ** 2, root / 2), root * 2)
        return crossing, Z95 * 2 * math.sqrt(crossing) * se

    def _within_limits(self, guess: float) -> float:
        if (
            guess > self.most
            and self._counts.get(self.most, Count(0, 0)).usable
            and self._z(self.most) < -_BEYOND_DOUBT
        ):
            raise self._out_of_reach()
        return min(max(guess, self._floor()), self.most)

    def _answer(self, root: float, half: float, note: str, least: float = math.inf) -> SampleSize:
        floor, total = self._floor(), sum(self._asked.values())
        if root <= floor:
            half, note = 0.0, "No smaller n can be tried, and this one has at least that power."
        failed = total - sum(count.usable for count in self._counts.values())
        interval = (float(max(min(root - half, least), floor)), float(root + half))
        return SampleSize(math.ceil(root), interval, self.power, total, failed, note)

    def _out_of_reach(self, *, flat: bool = False) -> StudyError:
        tried = sorted((n, count) for n, count in self._counts.items() if count.usable)
        if not tried:
            return StudyError("every replicate failed, at each n; see `simstudy status`")
        (first_n, first), (last_n, last) = tried[0], tried[-1]
        best_n, best = max(tried, key=lambda each: each[1].rate)

        def at(n: int, count: Count) -> str:
            return (
                f"{100 * count.rate:.1f}% (SE {100 * math.sqrt(count.variance):.1f}) at n = {n:,}"
            )

        def above(a: Count, b: Count) -> bool:
            return a.rate - b.rate > _BEYOND_DOUBT * math.sqrt(a.variance + b.variance)

        if above(best, last) or (len(tried) > 1 and not above(last, first)):
            earlier = at(best_n, best) if above(best, last) else at(first_n, first)
            return OutOfReachError(
                f"the power does not rise with n: it is {earlier} and {at(last_n, last)}. Is the "
                "population an alternative that this test can detect?"
            )
        mend = "it is too flat there to solve for" if flat else "raise max_n to look further"
        return OutOfReachError(
            f"a power of {100 * self.power:g}% is out of reach: it is {at(last_n, last)}; {mend}"
        )


def _probit_line(x: Floats, rejected: Floats, usable: Floats) -> tuple[Floats, Floats]:
    """Height and slope by weighted least squares, with a covariance that grows with any misfit."""
    rates = (rejected + 0.5) / (usable + 1)
    y = np.array([_NORMAL.inv_cdf(rate) for rate in rates.tolist()])
    weights = usable * np.exp(-(y**2)) / (2 * math.pi) / (rates * (1 - rates))
    design = np.column_stack([np.ones_like(x), x])
    covariance = np.linalg.inv(design.T @ (weights[:, None] * design))
    line = covariance @ design.T @ (weights * y)
    # The power of a test on counts rises in a sawtooth. Misfit that may be chance does not count.
    df = max(x.size - 2, 1)
    misfit = float(weights @ (y - design @ line) ** 2) / df - 2 * math.sqrt(2 / df)
    return line, covariance * max(misfit, 1)
