"""Three views of the fit: densities, a probability plot and the EDF's deviation."""

from __future__ import annotations

import textwrap
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simstudy import gof
from simstudy.cli._errors import UsageError
from simstudy.cli._gof._figure._densities import bin_edges, draw_densities
from simstudy.cli._gof._figure._groups_plot import draw_groups
from simstudy.cli._gof._figure._life_plot import draw_lives
from simstudy.cli._gof._figure._paper import (
    GREY,
    Floats,
    draw_models,
    draw_paper,
    use_log_axis,
)
from simstudy.cli._gof._groups import Groups
from simstudy.cli._gof._outcome import Outcome
from simstudy.cli._gof._text import title
from simstudy.datafile import printable

_MOST_POINTS = 1_500


@dataclass(frozen=True)
class _Steps:
    """The EDF just before and just after each of some values."""

    x: Floats
    before: Floats
    after: Floats
    at_edges: bool = False
    """Whether x are the upper edges of intervals, where alone the EDF is known."""


def save_plot(outcome: Outcome, groups: Groups | None, path: Path) -> None:
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which needs no warning a glyph.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        try:
            draw(outcome, groups).savefig(path, dpi=150)
        except OSError as error:
            raise UsageError(f"cannot write {str(path)!r}: {error.strerror}.") from None


def draw(outcome: Outcome, groups: Groups | None) -> Figure:
    figure = _three_views(outcome) if groups is None else draw_groups(outcome, groups)
    heading = title(outcome) + ("" if outcome.n is None else f", n = {outcome.n:,}")
    heading += "" if groups is None else f", by {printable(groups.title)}"
    width = int(11.5 * figure.get_figwidth())
    lines = [*textwrap.wrap(heading, width), *textwrap.wrap((groups or outcome).conclusion, width)]
    figure.suptitle("\n".join(lines), fontsize="medium", parse_math=False)
    return figure


def _three_views(outcome: Outcome) -> Figure:
    figure = Figure(figsize=(13, 4.6), layout="constrained")
    left, paper, right = figure.subplots(1, 3)
    if not outcome.is_life:
        steps = _steps(outcome.sample)
        draw_densities(left, outcome)
        _draw_probability_plot(paper, outcome, steps)
        _draw_deviation(right, outcome, steps)
    else:
        draw_lives(left, paper, right, outcome)
    for axes in (left, paper, right):
        axes.set_xlabel(printable(outcome.column.name) or "value", parse_math=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, fontsize="small")
    return figure


def _steps(sample: gof.Selection) -> _Steps:
    """Keep both tails whole and evenly spaced ranks between, so that any n draws quickly."""
    if (classes := sample.lives) is None:
        levels, counts = np.unique(sample.values, return_counts=True)
        levels += (sample.resolution or 0) / 2
    else:
        levels, places = np.unique(classes.upper, return_inverse=True)
        counts = np.bincount(places, classes.counts)
    after = np.cumsum(counts) / sample.n
    shown = np.arange(levels.size)
    if levels.size > _MOST_POINTS:
        tail = np.geomspace(1, levels.size / 2, _MOST_POINTS // 6).astype(int)
        middle = np.searchsorted(after, np.linspace(0, 1, _MOST_POINTS // 2, endpoint=False))
        shown = np.unique(np.concatenate([tail - 1, middle, levels.size - tail]))
    at_edges = classes is not None or sample.resolution is not None
    return _Steps(levels[shown], (after - counts / sample.n)[shown], after[shown], at_edges)


def _draw_probability_plot(axes: Axes, outcome: Outcome, steps: _Steps) -> None:
    if steps.at_edges:
        draw_paper(axes, outcome, steps.x[:-1], steps.after[:-1], "data")
    else:
        draw_paper(axes, outcome, steps.x, (steps.before + steps.after) / 2, "data")


def _draw_deviation(axes: Axes, outcome: Outcome, steps: _Steps) -> None:
    if steps.at_edges:
        x, edf = steps.x[steps.x < np.inf], steps.after[steps.x < np.inf]
    else:
        x, edf = np.repeat(steps.x, 2), np.column_stack([steps.before, steps.after]).ravel()
    axes.axhline(0, color=GREY)
    draw_models(axes, outcome, lambda fit: (x, edf - fit.cdf(x)))
    if x[0] > 0 and x[-1] > 10_000 * x[0] and np.median(x) < x[-1] / 50:
        use_log_axis(axes, x[-1] / x[0])
    else:
        edges = bin_edges(outcome)
        axes.set_xlim(edges[0] - 0.02 * np.ptp(edges), edges[-1])
        axes.locator_params(axis="x", nbins=5)
    axes.set(title="Deviation of the EDF from the fit", ylabel="empirical − fitted probability")
