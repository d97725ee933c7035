"""Zip plots (Morris, White and Crowther, 2019): why intervals cover, or fail to."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._figures._choosing import columns_for, sampled, short_name, shown_of, spread
from simstudy.analysis._figures._ecdf import Load
from simstudy.analysis._figures._sheet import GUIDE, Plot, sheet
from simstudy.analysis._frames import Analysis
from simstudy.analysis._measures import Estimates, Floats
from simstudy.analysis._tables import Row, at_size, joined, percent, printable, records

_TITLE = "Zip plot of the intervals"
_MOST_PANELS, _MOST_COLUMNS, _MOST_INTERVALS = 18, 6, 150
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
        [_title(short_name(analysis.results, row["population"]), row) for row in shown],
        columns,
        ("Interval", "Centile of the distance from the true value"),
        legend=legend,
        panel_size=(1.65, 1.3),
        tick_room=(0.36, 0.26),
    )
    cells = {cell.key: cell for cell in analysis.results.cells}
    rivals: dict[tuple[str, int, str], dict[Axes, tuple[float, float]]] = {}
    for axes, row in zip(grid, shown, strict=True):
        cell, estimand = cells[row["population"], row["n"]], row["estimand"]
        if found := load(cell)[row["procedure"]].estimates.get(estimand):
            rivals.setdefault((*cell.key, estimand), {})[axes] = _draw(axes, found)
    for stretches in rivals.values():
        lows, highs = zip(*stretches.values(), strict=True)
        for axes in stretches:
            axes.set_xlim(min(lows), max(highs))
    caption = (
        "Intervals are ranked by how far the estimate lies from the true value (the vertical "
        "line), relative to their own width. With right coverage the dark ones begin at the "
        f"horizontal line. Up to {_MOST_INTERVALS} intervals of each colour are drawn, at even "
        "steps of rank; a panel's title gives the coverage of all, with its Monte Carlo error."
        + " Where each replicate has its own true value, that is subtracted."
        * bool(rows["truth"].isna().any())
        + shown_of(len(shown), len(rows), "sets of intervals")
    )
    yield Plot("zip", _TITLE, caption, figure)


def _choose(rows: pd.DataFrame) -> tuple[list[Row], int]:
    cells: dict[tuple[str, int], list[Row]] = {}
    for row in records(rows):
        cells.setdefault((row["population"], row["n"]), []).append(row)
    each = min(max(map(len, cells.values())), _MOST_COLUMNS)
    chosen = sampled(list(cells.values()), _MOST_PANELS // each)
    shown = [row for own in chosen for row in spread(own, each)]
    return shown, each * (_MOST_COLUMNS // each) if each > 1 else columns_for(len(shown))


def _title(population: str, row: Row) -> str:
    coverage = percent(row["coverage"], row["coverage_se"], 1).replace(" ", "% ", 1)
    lacking = row["failed"] + max(row["estimates"] - row["intervals"], 0)
    lines = [
        population,
        joined(at_size(row["n"]), row["procedure"]),
        f"{row['estimand']}: {coverage}" + (f"; {lacking:,} failed" if lacking else ""),
    ]
    return "\n".join(map(printable, lines))


def _drawn_truth(estimates: Estimates) -> float:
    """Where each replicate has its own, intervals are drawn as distances from that."""
    return 0.0 if np.isnan(estimates.truth) else estimates.truth


def ranked_intervals(estimates: Estimates) -> tuple[Floats, Floats]:
    """Limits, from the interval that covers most easily to the one that misses by most."""
    rows, truth = estimates.has_interval, _drawn_truth(estimates)
    shift = estimates.truths - truth
    lower, upper, centre = (
        (each - shift)[rows] for each in (estimates.lower, estimates.upper, estimates.values)
    )
    with np.errstate(all="ignore"):
        centre = np.where(np.isnan(centre), (lower + upper) / 2, centre)
        # Against the arm that points at the truth, so that lopsided intervals rank rightly too.
        arm = np.where(centre > truth, centre - lower, upper - centre)
        distance = np.nan_to_num(np.abs((centre - truth) / arm))
    order = np.lexsort((distance, (truth < lower) | (upper < truth)))
    return lower[order], upper[order]


def _draw(axes: Axes, estimates: Estimates) -> tuple[float, float]:
    """Returns the stretch of the axis that the intervals need."""
    lower, upper = ranked_intervals(estimates)
    truth, count = _drawn_truth(estimates), lower.size
    covering = np.count_nonzero((lower <= truth) & (truth <= upper))
    # A few vast intervals must not squeeze the rest into a line.
    limits = np.r_[lower, upper, truth]
    low, high = np.quantile(limits[np.abs(limits) < 1e300], [0.02, 0.98])
    room = 0.25 * (max(high, truth) - min(low, truth)) or 0.5 * abs(truth) or 1.0
    low, high = min(low, truth) - room, max(high, truth) + room
    for colour, all_ranks in [(_COVERS, range(covering)), (_MISSES, range(covering, count))]:
        if ranks := spread(all_ranks, _MOST_INTERVALS):
            left, right = np.clip([lower[ranks], upper[ranks]], low, high)
            # An interval of no width, often the worst miss of all, must still be seen.
            pad = np.maximum(0.015 * (high - low) - (right - left), 0) / 2
            left, right = left - pad, right + pad
            centiles = 100 * (np.array(ranks) + 0.5) / count
            width = np.clip(110 * len(all_ranks) / count / len(ranks), 0.3, 2.0)
            axes.hlines(centiles, left, right, colors=colour, linewidth=width)
    axes.axvline(truth, color="black", linewidth=0.7)
    level = 100 * estimates.confidence
    axes.axhline(level, **GUIDE | {"zorder": 3})
    axes.set(ylim=(0, 101), yticks=sorted({0, 50, level}))
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return low, high
