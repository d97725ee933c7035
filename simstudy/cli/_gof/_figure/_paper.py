"""What the plots share: their colours, and Weibull or normal probability paper."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import NDArray
from scipy.special import ndtri

from simstudy import gof
from simstudy.cli._gof._outcome import Outcome, describe, is_signed

Floats = NDArray[np.float64]

GREY, DARK_GREY, BLUE, ORANGE, GREEN = "#c8c8c8", "#808080", "#0072b2", "#d55e00", "#009e73"
_PERCENTS = (0.0001, 0.001, 0.01, 0.1, 0.3, 1, 2, 5, 10, 25, 50, 75, 90, 99, 99.99)
_BAND_POINTS = 40


def draw_paper(axes: Axes, outcome: Outcome, x: Floats, below: Floats, label: str) -> None:
    """The points (x, below), the fits, and for life data the main fit's band."""
    fit, life = outcome.test.fit, outcome.is_life
    signed = is_signed(fit.families)
    spaced = np.linspace if signed else np.geomspace

    def ordinate(p: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(ndtri(p) if signed else np.log(-np.log1p(-p)))

    y = ordinate(np.where(below < 1 - 1e-9, below, 1.0))
    axes.plot(x, y, "o", color=DARK_GREY, markersize=3, label=label)
    ends = ages_seen(outcome) if life else (x[0], x[-1])
    grid = spaced(ends[0], ends[1], 400)
    draw_models(axes, outcome, lambda each: (grid, ordinate(each.cdf(grid))))
    heights = y[np.isfinite(y)]
    if life or (any(outcome.answers) and outcome.sample.sized):
        some = spaced(ends[0], ends[1], _BAND_POINTS)
        band = ordinate(1 - np.clip([fit.sf_interval(age) for age in some], 1e-12, 1 - 1e-12))
        axes.fill_between(some, *band.T, color=BLUE, alpha=0.18, linewidth=0, label="95% band")
        fitted = ordinate(np.clip(fit.cdf(ends), 1e-6, 0.999))
        heights = np.append(heights, np.clip((band[0, 1], band[-1, 0]), fitted - 0.6, fitted + 0.6))
    if not signed:
        use_log_axis(axes, ends[1] / ends[0])
    axes.set_yticks(ordinate(np.array(_PERCENTS) / 100), [f"{p:g}" for p in _PERCENTS])
    if np.isfinite(heights).any():
        axes.set_ylim(np.nanmin(heights) - 0.4, np.nanmax(heights) + 0.4)
    title = f"{'Normal' if signed else 'Weibull'} probability plot"
    axes.set(title=title, ylabel="per cent failed" if life else "per cent below")


def ages_seen(outcome: Outcome) -> tuple[float, float]:
    """From the first failure to the last sight of any unit."""
    lives = outcome.sample.lives
    assert lives is not None
    return float(lives.upper.min()), float(lives.times.max())


def use_log_axis(axes: Axes, ratio: float) -> None:
    """Label it with plain numbers, however narrow or wide the ratio of its ends."""
    axes.set_xscale("log")
    if ratio < 300:
        axes.xaxis.set_major_locator(MaxNLocator(4) if ratio < 8 else LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def draw_models(
    axes: Axes, outcome: Outcome, curve: Callable[[gof.MixtureFit], tuple[Floats, Floats]]
) -> None:
    for fit, colour, dashes in ((outcome.test.fit, "black", "-"), (outcome.single, GREEN, ":")):
        if fit is not None:
            label = describe(fit.families).removeprefix("a ")
            axes.plot(*curve(fit), color=colour, linestyle=dashes, linewidth=1.2, label=label)
