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
from simstudy.cli._gof._life_plot import draw_lives
from simstudy.cli._gof._outcome import Outcome, describe, family_name, is_signed
from simstudy.cli._gof._paper import (
    BLUE,
    GREY,
    ORANGE,
    Floats,
    draw_models,
    draw_paper,
    use_log_axis,
)
from simstudy.cli._gof._text import title
from simstudy.datafile import printable

_MOST_POINTS = 1_500
_MOST_BINS = 80


@dataclass(frozen=True)
class _Steps:
    """The EDF just before and just after each of some values."""

    x: Floats
    before: Floats
    after: Floats


def save_plot(outcome: Outcome, path: Path) -> None:
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which needs no warning a glyph.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        try:
            draw(outcome).savefig(path, dpi=150)
        except OSError as error:
            raise UsageError(f"cannot write {str(path)!r}: {error.strerror}.") from None


def draw(outcome: Outcome) -> Figure:
    figure = Figure(figsize=(13, 4.6), layout="constrained")
    left, paper, right = figure.subplots(1, 3)
    if outcome.sample.lives is None:
        steps = _steps(outcome.sample.values)
        _draw_densities(left, outcome)
        _draw_probability_plot(paper, outcome, steps)
        _draw_deviation(right, outcome, steps)
    else:
        draw_lives(left, paper, right, outcome)
    for axes in (left, paper, right):
        axes.set_xlabel(printable(outcome.column.name) or "value", parse_math=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, fontsize="small")
    heading = f"{title(outcome)}, n = {outcome.sample.n:,}"
    lines = [*textwrap.wrap(heading, 150), *textwrap.wrap(outcome.conclusion, 150)]
    figure.suptitle("\n".join(lines), fontsize="medium", parse_math=False)
    return figure


def _steps(values: Floats) -> _Steps:
    """Keep both tails whole and evenly spaced ranks between, so that any n draws quickly."""
    levels, counts = np.unique(values, return_counts=True)
    after = np.cumsum(counts) / values.size
    shown = np.arange(levels.size)
    if levels.size > _MOST_POINTS:
        tail = np.geomspace(1, levels.size / 2, _MOST_POINTS // 6).astype(int)
        middle = np.searchsorted(after, np.linspace(0, 1, _MOST_POINTS // 2, endpoint=False))
        shown = np.unique(np.concatenate([tail - 1, middle, levels.size - tail]))
    return _Steps(levels[shown], (after - counts / values.size)[shown], after[shown])


def _bin_edges(outcome: Outcome) -> Floats:
    """Whole numbers of rounding steps wide, since other widths would show false teeth."""
    sample = outcome.sample
    low, lower, upper, high = np.quantile(sample.values, [0, 0.25, 0.75, 1])
    reach = 8 * (upper - lower) or high - low
    low, high = max(low, lower - reach), min(high, upper + reach)
    width = (high - low) / np.clip(2 * sample.values.size ** (1 / 3) + 4, 8, _MOST_BINS)
    step = sample.resolution or gof.find_step(sample.values)
    if step is not None and step > width / 20:
        width = step * max(1, round(width / step))
        low = sample.values[sample.values >= low].min() - step / 2
    edges: Floats = low + width * np.arange(int((high - low) / width) + 2)
    floor = sample.truncated_at or (-np.inf if is_signed(outcome.test.fit.families) else 0.0)
    return np.maximum(edges, floor if sample.resolution or floor == 0 else -np.inf)


def _draw_densities(axes: Axes, outcome: Outcome) -> None:
    values, fit = outcome.sample.values, outcome.test.fit
    edges = _bin_edges(outcome)
    counts = np.histogram(values, edges)[0]
    heights = counts / values.size / np.diff(edges)
    hidden = values.size - counts.sum()
    label = f"data ({hidden:,} beyond the axis)" if hidden else "data"
    axes.stairs(heights, edges, fill=True, color=GREY, label=label)
    start = max(edges[0], outcome.sample.truncated_at or -np.inf)
    x = np.linspace(start, edges[-1], 600)[1:]
    density = fit.pdf(x)
    axes.plot(x, density, color="black", label=describe(fit.families).removeprefix("a "))
    if len(fit.families) == 2:
        styles = [(BLUE, "--"), (ORANGE, "-.")]
        for i, (curve, (colour, dashes)) in enumerate(
            zip(fit.component_pdfs(x), styles, strict=True)
        ):
            label = f"component {i + 1} ({family_name(fit.families[i])})"
            axes.plot(x, curve, color=colour, linestyle=dashes, label=label)
    # A shape below 1 has an infinite density at zero, which must not flatten the rest.
    axes.set_ylim(0, 1.3 * max(heights.max(), min(density.max(), 1.5 * heights.max())))
    axes.locator_params(axis="x", nbins=5)
    axes.set(title="Histogram and fitted density", ylabel="density")


def _draw_probability_plot(axes: Axes, outcome: Outcome, steps: _Steps) -> None:
    if (step := outcome.sample.resolution) is not None:
        # The EDF of rounded values is exact at the upper edge of each interval.
        draw_paper(axes, outcome, steps.x[:-1] + step / 2, steps.after[:-1], "data")
    else:
        draw_paper(axes, outcome, steps.x, (steps.before + steps.after) / 2, "data")


def _draw_deviation(axes: Axes, outcome: Outcome, steps: _Steps) -> None:
    if (step := outcome.sample.resolution) is not None:
        x, edf = steps.x + step / 2, steps.after
    else:
        x, edf = np.repeat(steps.x, 2), np.column_stack([steps.before, steps.after]).ravel()
    axes.axhline(0, color=GREY)
    draw_models(axes, outcome, lambda fit: (x, edf - fit.cdf(x)))
    if x[0] > 0 and x[-1] > 10_000 * x[0] and np.median(x) < x[-1] / 50:
        use_log_axis(axes, x[-1] / x[0])
    else:
        edges = _bin_edges(outcome)
        axes.set_xlim(edges[0] - 0.02 * np.ptp(edges), edges[-1])
        axes.locator_params(axis="x", nbins=5)
    axes.set(title="Deviation of the EDF from the fit", ylabel="empirical − fitted probability")
