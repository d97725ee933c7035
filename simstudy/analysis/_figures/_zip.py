"""Zip plots (Morris, White and Crowther, 2019): why intervals cover, or fail to."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._analysis import Analysis
from simstudy.analysis._estimates import Estimates
from simstudy.analysis._figures._choosing import columns_for, shown_of, spread
from simstudy.analysis._figures._ecdf import Load
from simstudy.analysis._figures._sheet import GUIDE, Plot, sheet
from simstudy.analysis._montecarlo import Floats
from simstudy.analysis._table import Row, percent, printable, records

_TITLE = "Zip plot of the 95% intervals"
_MOST_PANELS, _MOST_COLUMNS, _MOST_INTERVALS = 18, 6, 200
_COVERS, _MISSES = "#a6cfe8", "#8f2d00"


def zip_plots(analysis: Analysis, load: Load) -> Iterator[Plot]:
    rows = analysis.frames["estimates"].dropna(subset="coverage")
    # Procedures that share a fit have the same intervals.
    rows = rows.drop_duplicates(["population", "n", "estimand", "bias", "model_se", "coverage"])
    if rows.empty:
        return
    shown, columns = _choose(rows)
    legend = [
        Line2D([], [], color=colour, linewidth=3, label=text)
        for colour, text in [(_COVERS, "covers the true value"), (_MISSES, "misses it")]
    ]
    figure, grid = sheet(
        _TITLE,
        list(map(_title, shown)),
        columns,
        ("Interval", "Centile of the distance from the true value"),
        legend=legend,
        panel_size=(1.65, 1.3),
        tick_room=(0.36, 0.26),
    )
    cells = {cell.key: cell for cell in analysis.results.cells}
    for axes, row in zip(grid, shown, strict=True):
        trial = load(cells[row["population"], row["n"]])[row["procedure"]]
        if row["estimand"] in trial.estimates:
            _draw(axes, trial.estimates[row["estimand"]])
    caption = (
        "Intervals are ranked by how far the estimate lies from the true value (the vertical "
        "line), relative to their own width. With right coverage the dark ones begin at the "
        f"horizontal line. Up to {_MOST_INTERVALS} of each panel's intervals are drawn, at even "
        "steps of rank; its title gives the coverage of all, with its Monte Carlo error."
        + shown_of(len(shown), len(rows), "sets of intervals")
    )
    yield Plot("zip", _TITLE, caption, figure)


def _choose(rows: pd.DataFrame) -> tuple[list[Row], int]:
    cells: dict[tuple[str, int], list[Row]] = {}
    for row in records(rows):
        cells.setdefault((row["population"], row["n"]), []).append(row)
    each = min(max(map(len, cells.values())), _MOST_COLUMNS)
    chosen = spread(list(cells.values()), _MOST_PANELS // each)
    shown = [row for own in chosen for row in spread(own, each)]
    return shown, each * (_MOST_COLUMNS // each) if each > 1 else columns_for(len(shown))


def _title(row: Row) -> str:
    coverage = percent(row["coverage"], row["coverage_se"], 1).replace(" ", "% ", 1)
    lacking = row["failed"] + max(row["estimates"] - row["intervals"], 0)
    lines = [
        row["population"],
        f"n = {row['n']:,}, {row['procedure']}",
        f"{row['estimand']}: {coverage}" + (f"; {lacking:,} failed" if lacking else ""),
    ]
    return "\n".join(map(printable, lines))


def ranked_intervals(estimates: Estimates) -> tuple[Floats, Floats]:
    """Limits, from the interval that covers most easily to the one that misses by most."""
    rows, truth = estimates.has_interval, estimates.truth
    lower, upper, centre = estimates.lower[rows], estimates.upper[rows], estimates.values[rows]
    with np.errstate(all="ignore"):
        centre = np.where(np.isnan(centre), (lower + upper) / 2, centre)
        # Against the arm that points at the truth, so that lopsided intervals rank rightly too.
        arm = np.where(centre > truth, centre - lower, upper - centre)
        distance = np.nan_to_num(np.abs((centre - truth) / arm))
    order = np.lexsort((distance, (truth < lower) | (upper < truth)))
    return lower[order], upper[order]


def _draw(axes: Axes, estimates: Estimates) -> None:
    lower, upper = ranked_intervals(estimates)
    count, truth = min(lower.size, _MOST_INTERVALS), estimates.truth
    centiles = (np.arange(count) + 0.5) / count
    ranks = (centiles * lower.size).astype(np.intp)
    lower, upper = lower[ranks], upper[ranks]
    # A few vast intervals must not squeeze the rest into a line.
    limits = np.r_[lower, upper, truth]
    low, high = np.quantile(limits[np.abs(limits) < 1e300], [0.02, 0.98])
    room = 0.25 * (max(high, truth) - min(low, truth)) or 0.5 * abs(truth) or 1.0
    low, high = min(low, truth) - room, max(high, truth) + room
    colours = np.where((lower <= truth) & (truth <= upper), _COVERS, _MISSES).tolist()
    ends = np.clip([lower, upper], low, high)
    axes.hlines(100 * centiles, *ends, colors=colours, linewidth=min(110 / count, 2.0))
    axes.axvline(truth, color="black", linewidth=0.7)
    axes.axhline(95, **GUIDE | {"zorder": 3})
    axes.set(xlim=(low, high), ylim=(0, 101), yticks=[0, 50, 95])
    axes.xaxis.set_major_locator(MaxNLocator(4))
