"""How far the p-values' ECDF strays from uniform, against a simultaneous band."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._figures._choosing import (
    Block,
    blocks,
    columns_for,
    distinct,
    failures_note,
    panel_title,
    sampled,
    short_name,
    shown_of,
    spread,
)
from simstudy.analysis._figures._sheet import GUIDE, LINES, Plot, sheet
from simstudy.analysis._frames import Analysis, Trial
from simstudy.analysis._measures import GRID, Floats, ecdf_band, ecdf_deviation
from simstudy.analysis._tables import at_size
from simstudy.study import Cell, Results

Load = Callable[[Cell], dict[str, Trial]]

_MOST_PANELS, _MOST_COLUMNS = 48, 6
_FURTHEST = 10
_BAND, _WARP_BAND = "#d2d2d2", "#ececec"


def ecdf_plots(analysis: Analysis, load: Load) -> Iterator[Plot]:
    rows = analysis.tests[analysis.tests["under_null"]].dropna(subset="rejection_rate")
    title = "ECDF of the p-values minus uniform" + ", under the null" * analysis.nulls_known
    for block in blocks(rows):
        yield _plot(analysis.results, title, block, load)


def _plot(results: Results, title: str, block: Block, load: Load) -> Plot:
    rows, cells = block.rows, {cell.key: cell for cell in results.cells}
    present = set(zip(rows["population"], rows["n"], strict=True))
    shown, columns = _arrange(distinct(rows["population"]), present)
    panels = [rows[(rows["population"] == name) & (rows["n"] == n)] for name, n in shown]
    warp = rows["pvalue_kind"] == "warp-speed"
    bands = [Patch(color=_BAND, label="95% band")] * (not warp.all())
    bands += [Patch(color=_WARP_BAND, label="warp-speed band")] * bool(warp.any())
    figure, grid = sheet(
        title,
        [
            panel_title(short_name(results, k[0]), own, at_size(k[1]))
            for k, own in zip(shown, panels, strict=True)
        ],
        columns,
        ("p-value", "ECDF minus uniform"),
        legend=[*block.legend(markers=False), *bands],
        panel_size=(1.5, 1.1),
        tick_room=(0.55, 0.24),
    )
    reach: dict[int, list[float]] = {}
    for axes, key, own in zip(grid, shown, panels, strict=True):
        procedures = block.procedures(axes, own, markers=False)
        reach.setdefault(key[1], []).extend(_draw(axes, load(cells[key]), procedures))
    for axes, (_, n) in zip(grid, shown, strict=True):
        low, high = min(reach[n], default=-1.0), max(reach[n], default=1.0)
        for_legend = 0.04 if block.shared else 0.6
        axes.set_ylim(low - 0.04 * (high - low), high + for_legend * (high - low))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    caption = (
        "If the p-values are uniform, a whole curve stays within its band 95% of the time. A curve "
        "below the band is conservative; one above it rejects too often. Where procedures' bands "
        "differ the widest is drawn. Panels with the same n share a scale, which ends at "
        f"{_FURTHEST} times the band."
        + shown_of(len(shown), len(present), "cells")
        + block.caveat
        + failures_note(rows)
    )
    return Plot("ecdf" + block.suffix, title, caption, figure)


def _arrange(
    populations: list[str], present: set[tuple[str, int]]
) -> tuple[list[tuple[str, int]], int]:
    """The cells to draw, in order, and how many go in a row."""
    sizes = spread(sorted({n for _, n in present}), _MOST_COLUMNS)
    if len(sizes) <= len(populations) <= _MOST_COLUMNS:
        shown, columns = [(name, n) for n in sizes for name in populations], len(populations)
    else:
        chosen = sampled(populations, _MOST_PANELS // len(sizes))
        shown = [(name, n) for name in chosen for n in sizes]
        columns = len(sizes) * (_MOST_COLUMNS // len(sizes))
    kept = [key for key in shown if key in present] or [min(present)]
    return kept, columns if kept == shown and len(sizes) > 1 else columns_for(len(kept))


def _draw(axes: Axes, trials: Mapping[str, Trial], procedures: Sequence[str]) -> list[float]:
    """Returns heights that the panel should take in."""
    heights: list[float] = []
    widest = 0.0
    bands: dict[str, list[tuple[Floats, Floats]]] = {_WARP_BAND: [], _BAND: []}
    for name, style in zip(procedures, LINES, strict=False):
        if name in trials and (p := trials[name].pvalues) is not None:
            deviation = ecdf_deviation(p)
            axes.plot(np.r_[0, GRID, 1], np.r_[0, deviation, 0], **style)
            bands[_WARP_BAND if p.observed.size else _BAND].append(ecdf_band(p))
            heights += [deviation.min(), deviation.max()]
    for colour, found in bands.items():
        if found:
            lower, upper = max(found, key=lambda band: float((band[1] - band[0]).sum()))
            axes.fill_between(GRID, lower, upper, color=colour, linewidth=0, zorder=0)
            heights += [lower.min(), upper.max()]
            widest = max(widest, upper.max())
    axes.axhline(0, **GUIDE)
    axes.set_xlim(0, 1)
    axes.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    # One wild procedure must not shrink the band to a line.
    return [min(max(each, -_FURTHEST * widest), _FURTHEST * widest) for each in heights]
