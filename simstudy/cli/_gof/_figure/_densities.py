"""The histogram, under the fitted density and its components."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from simstudy import gof
from simstudy.cli._gof._figure._paper import BLUE, GREY, ORANGE, Floats, draw_models
from simstudy.cli._gof._outcome import Outcome, family_name, is_signed

_MOST_BINS = 80


def bin_edges(outcome: Outcome) -> Floats:
    """Whole numbers of rounding steps wide, since other widths would show false teeth."""
    sample = outcome.sample
    if (classes := sample.lives) is not None:
        return np.union1d(classes.lower, classes.upper[classes.upper < np.inf])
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


def draw_densities(axes: Axes, outcome: Outcome) -> None:
    sample, fit = outcome.sample, outcome.test.fit
    edges = bin_edges(outcome)
    if (classes := sample.lives) is None:
        counts = np.histogram(sample.values, edges)[0]
    else:
        counts = np.histogram((classes.lower + classes.upper) / 2, edges, weights=classes.counts)[0]
    heights, hidden = counts / sample.n / np.diff(edges), sample.n - counts.sum()
    beyond = f"{hidden:,.0f}" if sample.sized else f"{hidden / sample.n:.2%}"
    label = f"data ({beyond} beyond the axis)" if hidden else "data"
    axes.stairs(heights, edges, fill=True, color=GREY, label=label)
    start = max(edges[0], outcome.sample.truncated_at or -np.inf)
    x = np.linspace(start, edges[-1], 600)[1:]
    density = fit.pdf(x)
    draw_models(axes, outcome, lambda each: (x, each.pdf(x)))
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
