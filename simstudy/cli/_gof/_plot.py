"""Three views of the fit: densities, a probability plot and the EDF's deviation."""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import NDArray
from scipy.special import ndtri

from simstudy import gof
from simstudy.cli._errors import UsageError
from simstudy.cli._gof._outcome import Outcome, describe, family_name, is_signed
from simstudy.cli._gof._text import title
from simstudy.datafile import printable

Floats = NDArray[np.float64]

_MOST_POINTS = 1_500
_MOST_BINS = 80
_GREY, _BLUE, _ORANGE, _GREEN = "#c8c8c8", "#0072b2", "#d55e00", "#009e73"
_PERCENTS = (0.0001, 0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99, 99.99)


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
    density, paper, deviation = figure.subplots(1, 3)
    steps = _steps(outcome.sample.values)
    _draw_densities(density, outcome)
    _draw_probability_plot(paper, outcome, steps)
    _draw_deviation(deviation, outcome, steps)
    for axes in (density, paper, deviation):
        axes.set_xlabel(printable(outcome.column.name) or "value", parse_math=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, fontsize="small")
    heading = f"{title(outcome)}, n = {outcome.sample.values.size:,}"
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
    axes.stairs(heights, edges, fill=True, color=_GREY, label=label)
    start = max(edges[0], outcome.sample.truncated_at or -np.inf)
    x = np.linspace(start, edges[-1], 600)[1:]
    density = fit.pdf(x)
    axes.plot(x, density, color="black", label=describe(fit.families).removeprefix("a "))
    if len(fit.families) == 2:
        styles = [(_BLUE, "--"), (_ORANGE, "-.")]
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
    signed = is_signed(outcome.test.fit.families)

    def ordinate(p: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(ndtri(p) if signed else np.log(-np.log1p(-p)))

    if (step := outcome.sample.resolution) is not None:
        # The EDF of rounded values is exact at the upper edge of each interval.
        x, y = steps.x[:-1] + step / 2, ordinate(steps.after[:-1])
    else:
        x, y = steps.x, ordinate((steps.before + steps.after) / 2)
    axes.plot(x, y, "o", color="#808080", markersize=3, label="data")
    grid = (np.linspace if signed else np.geomspace)(x[0], x[-1], 400)
    _draw_models(axes, outcome, lambda fit: (grid, ordinate(fit.cdf(grid))))
    if not signed:
        _use_log_axis(axes, x[-1] / x[0])
    axes.set_yticks(ordinate(np.array(_PERCENTS) / 100), [f"{p:g}" for p in _PERCENTS])
    axes.set_ylim(y[0] - 0.4, y[-1] + 0.4)
    axes.set(title=f"{'Normal' if signed else 'Weibull'} probability plot", ylabel="per cent below")


def _use_log_axis(axes: Axes, ratio: float) -> None:
    """Label it with plain numbers, however narrow or wide the ratio of its ends."""
    axes.set_xscale("log")
    if ratio < 300:
        axes.xaxis.set_major_locator(MaxNLocator(4) if ratio < 8 else LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _draw_deviation(axes: Axes, outcome: Outcome, steps: _Steps) -> None:
    if (step := outcome.sample.resolution) is not None:
        x, edf = steps.x + step / 2, steps.after
    else:
        x, edf = np.repeat(steps.x, 2), np.column_stack([steps.before, steps.after]).ravel()
    axes.axhline(0, color=_GREY)
    _draw_models(axes, outcome, lambda fit: (x, edf - fit.cdf(x)))
    if x[0] > 0 and x[-1] > 10_000 * x[0] and np.median(x) < x[-1] / 50:
        _use_log_axis(axes, x[-1] / x[0])
    else:
        edges = _bin_edges(outcome)
        axes.set_xlim(edges[0] - 0.02 * np.ptp(edges), edges[-1])
        axes.locator_params(axis="x", nbins=5)
    axes.set(title="Deviation of the EDF from the fit", ylabel="empirical − fitted probability")


def _draw_models(
    axes: Axes, outcome: Outcome, curve: Callable[[gof.MixtureFit], tuple[Floats, Floats]]
) -> None:
    for fit, colour, dashes in ((outcome.test.fit, "black", "-"), (outcome.single, _GREEN, ":")):
        if fit is not None:
            label = describe(fit.families).removeprefix("a ")
            axes.plot(*curve(fit), color=colour, linestyle=dashes, linewidth=1.2, label=label)
