"""Each population's density, as the run recorded it."""

from collections.abc import Iterator

import numpy as np
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._figures._choosing import (
    MOST_PANELS,
    columns_for,
    sampled,
    short_name,
    shown_of,
)
from simstudy.analysis._figures._sheet import STYLES, Plot, sheet
from simstudy.analysis._tables import printable
from simstudy.study import Results

_TITLE = "Density of each population"


def density_plots(results: Results) -> Iterator[Plot]:
    chosen = sampled(list(results.populations), MOST_PANELS)
    curves = {name: curve for name in chosen if (curve := results.density(name)) is not None}
    if not curves:
        return
    titles = [
        printable(short_name(results, name))
        + ("" if results.populations[name].under_null else "\n(alternative)")
        for name in curves
    ]
    columns = columns_for(len(curves))
    figure, grid = sheet(_TITLE, titles, columns, ("x", "Density"), panel_size=(1.55, 1.0))
    for axes, (x, y) in zip(grid, curves.values(), strict=True):
        axes.fill_between(x, y, color="#d9eaf4", linewidth=0)
        axes.plot(x, y, color=STYLES[0]["color"])
        # A density that is unbounded at an end would flatten the rest.
        inner = y[np.abs(x - (x[0] + x[-1]) / 2) <= 0.49 * (x[-1] - x[0])]
        axes.set_ylim(0, 1.08 * min(y.max(), 2 * inner.max(initial=0) or np.inf) or 1)
        axes.margins(x=0)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    caption = "Exact where the population gives its density, and otherwise a histogram of samples."
    caption += shown_of(len(chosen), len(results.populations), "populations")
    yield Plot("density", _TITLE, caption, figure)
