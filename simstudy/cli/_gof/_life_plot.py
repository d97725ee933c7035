"""Three views of a fit of life data: reliability, probability paper and the hazard."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from simstudy import gof
from simstudy.cli._gof._outcome import Outcome, is_signed
from simstudy.cli._gof._paper import DARK_GREY, ages_seen, draw_models, draw_paper, use_log_axis

_MOST_POINTS = 1_500


def draw_lives(reliability: Axes, paper: Axes, hazard: Axes, outcome: Outcome) -> None:
    lives, fit = outcome.sample.lives, outcome.test.fit
    assert lives is not None
    x, below = gof.empirical_steps(fit)
    inspected = bool(((lives.lower < lives.upper) & (lives.upper < np.inf)).any())
    # Between inspections the estimate says nothing; at an exact failure it has a jump to halve.
    middle = (
        below if inspected or outcome.sample.resolution else below - np.diff(below, prepend=0) / 2
    )
    shown = (
        np.unique(np.geomspace(1, x.size, _MOST_POINTS).astype(int) - 1)
        if x.size > _MOST_POINTS
        else slice(None)
    )
    x, below, middle = x[shown], below[shown], middle[shown]
    label = "Turnbull estimate" if inspected else "Kaplan–Meier estimate"
    draw_paper(paper, outcome, x, middle, label)

    (first, last), signed = ages_seen(outcome), is_signed(fit.families)
    wide = not signed and np.median(x) < last / 50
    start = first if signed else outcome.sample.truncated_at or 0.0
    ages = np.geomspace(first, last, 400) if wide else np.linspace(start, last, 400)[1:]
    if inspected:
        reliability.plot(x, 1 - below, "o", color=DARK_GREY, markersize=3, label=label)
    else:
        left = 1 - np.concatenate(([0.0], below, below[-1:]))
        reliability.step([ages[0], *x, last], left, where="post", color=DARK_GREY, label=label)
    draw_models(reliability, outcome, lambda each: (ages, each.sf(ages)))
    reliability.set(title="Reliability", ylabel="share not failed")

    draw_models(hazard, outcome, lambda each: (ages, each.hazard(ages)))
    rates = np.fmax(fit.hazard(ages), 1e-9 / (last - start or 1))
    if wide:
        hazard.set_yscale("log")
        hazard.set_ylim(rates.max() / 1e5, 2 * rates.max())
    else:
        # A shape below 1 has an infinite hazard at zero, which must not flatten the rest.
        hazard.set_ylim(0, 1.2 * rates[10:].max())
    hazard.set(title="Hazard", ylabel="failure rate of the survivors")
    for axes in (reliability, hazard):
        if wide:
            use_log_axis(axes, last / first)
        else:
            axes.locator_params(axis="x", nbins=5)
