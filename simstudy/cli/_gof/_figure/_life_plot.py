"""Three views of a fit of life data: reliability, probability paper and the hazard."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from simstudy import gof
from simstudy.cli._gof._figure._paper import (
    DARK_GREY,
    Floats,
    ages_seen,
    draw_models,
    draw_paper,
    use_log_axis,
)
from simstudy.cli._gof._outcome import Outcome, is_signed

_MOST_POINTS = 1_500


class _Estimate(NamedTuple):
    """The nonparametric estimate, at enough of its steps to draw."""

    x: Floats
    below: Floats
    middle: Floats
    inspected: bool

    @classmethod
    def of(cls, outcome: Outcome) -> _Estimate:
        lives = outcome.sample.lives
        assert lives is not None
        x, below = gof.empirical_steps(outcome.test.fit)
        inspected = bool(((lives.lower < lives.upper) & (lives.upper < np.inf)).any())
        # Between inspections the estimate says nothing; at an exact failure it has a jump to halve.
        exact = not (inspected or outcome.sample.resolution)
        middle = below - np.diff(below, prepend=0) / 2 * exact
        shown = (
            np.unique(np.geomspace(1, x.size, _MOST_POINTS).astype(int) - 1)
            if x.size > _MOST_POINTS
            else slice(None)
        )
        return cls(x[shown], below[shown], middle[shown], inspected)

    @property
    def label(self) -> str:
        return "Turnbull estimate" if self.inspected else "Kaplan–Meier estimate"


def draw_lives(reliability: Axes, paper: Axes, hazard: Axes, outcome: Outcome) -> None:
    estimate = _Estimate.of(outcome)
    draw_paper(paper, outcome, estimate.x, estimate.middle, estimate.label)
    draw_reliability(reliability, outcome)
    ages, wide = _ages(hazard, outcome, estimate)
    draw_models(hazard, outcome, lambda each: (ages, each.hazard(ages)))
    rates = np.fmax(outcome.test.fit.hazard(ages), 1e-9 / (np.ptp(ages) or 1))
    if wide:
        hazard.set_yscale("log")
        hazard.set_ylim(rates.max() / 1e5, 2 * rates.max())
    else:
        # A shape below 1 has an infinite hazard at zero, which must not flatten the rest.
        hazard.set_ylim(0, 1.2 * rates[10:].max())
    hazard.set(title="Hazard", ylabel="failure rate of the survivors")


def draw_reliability(axes: Axes, outcome: Outcome) -> None:
    estimate = _Estimate.of(outcome)
    (x, below, *_), (ages, _wide) = estimate, _ages(axes, outcome, estimate)
    if estimate.inspected:
        axes.plot(x, 1 - below, "o", color=DARK_GREY, markersize=3, label=estimate.label)
    else:
        left = 1 - np.concatenate(([0.0], below, below[-1:]))
        axes.step(
            [ages[0], *x, ages[-1]], left, where="post", color=DARK_GREY, label=estimate.label
        )
    draw_models(axes, outcome, lambda each: (ages, each.sf(ages)))
    axes.set(title="Reliability", ylabel="share not failed")


def _ages(axes: Axes, outcome: Outcome, estimate: _Estimate) -> tuple[Floats, bool]:
    """Set up the axis. Return the ages at which to draw, and whether it is logarithmic."""
    (first, last), signed = ages_seen(outcome), is_signed(outcome.test.fit.families)
    if not signed and np.median(estimate.x) < last / 50:
        use_log_axis(axes, last / first)
        return np.geomspace(first, last, 400), True
    if axes.get_xscale() == "linear":
        axes.locator_params(axis="x", nbins=5)
    start = first if signed else outcome.sample.truncated_at or 0.0
    return np.linspace(start, last, 400)[1:], False
