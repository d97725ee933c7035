"""Nested-loop plots (Rücker and Schwarzer, 2014): all cells of a factorial design in one row."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._figures._choosing import failures_note, shown_of, spread
from simstudy.analysis._figures._estimators._scene import BIAS, COVERAGE, RMSE, Scene, groups_of
from simstudy.analysis._figures._sheet import GUIDE, LINES, Plot, keys, label, sheet
from simstudy.analysis._frames import describe_value
from simstudy.analysis._tables import plain

_MOST_CELLS, _MOST_LEVELS_NAMED = 600, 12


def nested_loop_plot(scene: Scene, suffix: str) -> Iterator[Plot]:
    scales = scene.measured(BIAS, RMSE, COVERAGE)
    if len(scene.factors) < 2 or not scales:
        return
    groups = groups_of(scene.rows, ["population", "n"])
    cells = spread(groups, _MOST_CELLS)
    rows = scene.rows.take([position for own in cells for position in own])
    rows = rows.assign(step=[step for step, own in enumerate(cells) for _ in own])
    title = f"Nested-loop plot for {label(rows['estimand'].iloc[0], 30)}"
    figure, grid = sheet(
        title,
        [*(scale.title for scale in scales), "Design"],
        1,
        (f"The {len(cells):,} cells", ""),
        legend=keys(scene.procedures, markers=False),
        panel_size=(6.8, max(1.35, 0.26 * len(scene.factors))),
        tick_room=(0.5, 0.08),
        left=0.05,
    )
    edges, errors = np.arange(len(cells) + 1), []
    for axes, scale in zip(grid, scales, strict=False):
        for procedure, style in zip(scene.procedures, LINES, strict=False):
            own, heights = rows[rows["procedure"] == procedure], np.full(len(cells), np.nan)
            heights[own["step"]] = scale.unit * own[scale.measure]
            axes.plot(np.repeat(edges, 2)[1:-1], np.repeat(heights, 2), **style)
        for ideal in scale.ideal(rows):
            axes.axhline(ideal, **GUIDE)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        largest = float(f"{scale.unit * rows[f'{scale.measure}_se'].max():.2g}")
        errors.append(f"{plain(largest)} ({scale.title})")
    firsts = rows.drop_duplicates("step")
    _draw_design(grid[-1], scene, firsts)
    outermost = firsts[next(iter(scene.factors))]
    changes = np.flatnonzero(outermost.ne(outermost.shift()))[1:]
    for axes in grid:
        axes.set(xlim=(0, len(cells)), xticks=[])
        for step in changes if changes.size < _MOST_LEVELS_NAMED else ():
            axes.axvline(step, color="#dddddd", linewidth=0.6, zorder=0)
    caption = (
        "Each step is a cell, and the stairs at the foot give its level of each factor, from the "
        f"first named upwards. Monte Carlo standard errors are at most {', '.join(errors)}."
        + shown_of(len(cells), len(groups), "cells")
        + scene.caveat
        + failures_note(rows)
    )
    yield Plot(f"nested-loop{suffix}", title, caption, figure)


def _draw_design(axes: Axes, scene: Scene, cells: pd.DataFrame) -> None:
    edges = np.repeat(np.arange(len(cells) + 1), 2)[1:-1]
    for row, (column, name) in enumerate(scene.factors.items()):
        levels = scene.levels(column)
        height = {level: 0.45 * k / max(len(levels) - 1, 1) for k, level in enumerate(levels)}
        stairs = np.repeat([height[level] for level in cells[column].tolist()], 2)
        axes.plot(edges, stairs - row, color="#555555", linewidth=0.7)
        shown = [describe_value(level) or "–" for level in levels]
        if len(shown) > _MOST_LEVELS_NAMED:
            shown = [*shown[:2], "…", shown[-1]]
        text = label(f"{name or 'population'}: {', '.join(shown)}", 120)
        axes.text(0, 0.52 - row, text, size=7, va="bottom")
    axes.set(ylim=(0.9 - len(scene.factors), 0.95), yticks=[])
    axes.spines[:].set_visible(False)
