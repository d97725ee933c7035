"""Lollipop plots: each measure's distance from its ideal, for every cell and procedure."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._figures._choosing import failures_note, sampled, shown_of
from simstudy.analysis._figures._estimators._scene import (
    BIAS,
    COVERAGE,
    MODEL_SE,
    SPREAD,
    Scale,
    Scene,
    groups_of,
)
from simstudy.analysis._figures._sheet import GUIDE, STYLES, Plot, keys, label, sheet
from simstudy.analysis._measures import Z95

_MOST_STICKS = 110
_LONGEST_LABEL = 60


def lollipop_plot(scene: Scene, suffix: str) -> Iterator[Plot]:
    if not (scales := scene.measured(BIAS, SPREAD, MODEL_SE, COVERAGE)):
        return
    groups, each = groups_of(scene.rows, ["population", "n"]), len(scene.procedures)
    cells = [scene.rows.take(own) for own in sampled(groups, min(_MOST_STICKS // each, 40))]
    rows = pd.concat([own.assign(line=line) for line, own in enumerate(cells)])
    names = [label(scene.describe(own), _LONGEST_LABEL) for own in cells]
    title = f"Performance for {label(rows['estimand'].iloc[0], 30)}"
    legend = keys(scene.procedures)
    for key in legend:
        key.set(linestyle="-")
    figure, grid = sheet(
        title,
        [scale.title for scale in scales],
        len(scales),
        ("", ""),
        legend=legend,
        panel_size=(1.5, max(len(cells) * (each + 1) * 0.068, len(cells) * 0.16, 0.9)),
        tick_room=(0.2, 0.12),
        left=0.056 * max(map(len, names)),
    )
    for axes, scale in zip(grid, scales, strict=True):
        _draw(axes, rows, scene.procedures, scale)
        for line in range(0, len(cells), 2) if len(cells) > 1 else ():
            axes.axhspan(line - 0.5, line + 0.5, color="#e9ecef", linewidth=0, zorder=0)
        axes.set(ylim=(len(cells) - 0.5, -0.5), yticks=[])
    grid[0].set_yticks(range(len(cells)), names)
    caption = (
        "Each stick runs from the ideal value to the measure, and the ticks beside its head are a "
        "95% Monte Carlo interval."
        + shown_of(len(cells), len(groups), "cells")
        + scene.caveat
        + failures_note(rows)
    )
    yield Plot(f"lollipop{suffix}", title, caption, figure)


def _draw(axes: Axes, rows: pd.DataFrame, procedures: list[str], scale: Scale) -> None:
    for index, (procedure, style) in enumerate(zip(procedures, STYLES, strict=False)):
        own, colour = rows[rows["procedure"] == procedure], style["color"]
        y = own["line"].to_numpy() + (index + 1) / (len(procedures) + 1) - 0.5
        x, se = (scale.unit * own[scale.measure + end].to_numpy(np.float64) for end in ("", "_se"))
        start = 100 * own["confidence"].to_numpy() if scale == COVERAGE else 0
        axes.hlines(y, start, x, color=colour, linewidth=0.8)
        ends = np.r_[x - Z95 * se, x + Z95 * se]
        axes.plot(ends, np.r_[y, y], "|", color=colour, markersize=3.5, markeredgewidth=0.7)
        axes.plot(x, y, linestyle="", color=colour, marker=style["marker"], markersize=3)
    for ideal in scale.ideal(rows):
        axes.axvline(ideal, **GUIDE)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
