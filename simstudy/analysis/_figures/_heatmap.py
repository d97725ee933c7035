"""Rejection rates over a grid of populations, or over more populations than panels can hold."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from simstudy.analysis._figures._choosing import (
    MOST_PANELS,
    columns_for,
    distinct,
    failures_note,
    panel_title,
    shown_of,
    spread,
)
from simstudy.analysis._figures._sheet import Plot, label, sheet
from simstudy.analysis._frames import Analysis, describe_value
from simstudy.analysis._tables import at_size, level_text, size_text

_MOST_GRIDS, _MOST_MAPS = 4, 12
_MOST_COLUMN_LABELS, _MOST_NUMBERS = 12, 600
# Its lightness rises steadily, so it reads the same in grey and to the colour-blind.
_COLOURS = "cividis"


class _Layout(NamedTuple):
    """Rows with the columns `x`, `y` and `detail`, and what the axes stand for."""

    rows: pd.DataFrame
    x: str
    y: str


def heat_maps(analysis: Analysis) -> Iterator[Plot]:
    rows, level = analysis.tests.dropna(subset="rejection_rate"), level_text(analysis.level)
    under_null = (
        f"Real size of a {level} test" if analysis.nulls_known else f"Rejections at {level}"
    )
    for name, title, chosen in [
        ("heatmap-power", f"Power at {level}, in percent", ~rows["under_null"]),
        ("heatmap-size", f"{under_null}, in percent", rows["under_null"]),
    ]:
        layouts = list(_layouts(analysis, rows[chosen]))
        more = f" The first {_MOST_GRIDS} of {len(layouts)} grids have a heat map."
        for index, layout in enumerate(layouts[:_MOST_GRIDS]):
            suffix = f"-{index + 1}" if index else ""
            caveat = more if len(layouts) > _MOST_GRIDS else ""
            yield _plot(name + suffix, title, layout, analysis.level, caveat)


def _layouts(analysis: Analysis, rows: pd.DataFrame) -> Iterator[_Layout]:
    populations = analysis.results.populations
    groups = [
        each.group if each.factors else ""
        for each in map(populations.__getitem__, rows["population"])
    ]
    for group, own in rows.groupby(pd.Series(groups, index=rows.index, dtype=str), sort=False):
        factors = pd.DataFrame(
            [
                {key: describe_value(value) for key, value in populations[name].factors.items()}
                for name in own["population"]
            ],
            index=own.index,
        )
        varying = [str(key) for key, values in factors.items() if values.nunique() > 1]
        sizes = own["n"].map(size_text)
        if len(varying) > 1:
            down = (
                factors[varying[0]].str.cat(factors[varying[2:]], sep=", ")
                if varying[2:]
                else factors[varying[0]]
            )
            placed = own.assign(x=factors[varying[1]], y=down, detail=own["n"].map(at_size))
            yield _Layout(placed, varying[1], f"{group}: {', '.join([varying[0], *varying[2:]])}")
        elif varying:
            placed = own.assign(x=sizes, y=factors[varying[0]], detail="")
            yield _Layout(placed, "Sample size n", f"{group}: {varying[0]}")
        elif own["population"].nunique() > MOST_PANELS:
            yield _Layout(own.assign(x=sizes, y=own["population"], detail=""), "Sample size n", "")


def _plot(name: str, title: str, layout: _Layout, level: float, caveat: str) -> Plot:
    rows = layout.rows
    xs, ys = distinct(rows["x"]), distinct(rows["y"])
    maps = [own for _, own in rows.groupby(["procedure", "detail"], sort=False)]
    shown = spread(maps, _MOST_MAPS)
    wide = min(max(0.42 * len(xs), 1.5), 4.4)
    high = min(max(0.22 * len(ys), 1.0), 3.0 if len(shown) > 3 else 7.0)
    upright = max(map(len, xs)) * 0.07 > wide / min(len(xs), _MOST_COLUMN_LABELS)
    beside, below = (0.2 + 0.062 * min(max(map(len, each)), 24) for each in (ys, xs))
    figure, grid = sheet(
        title,
        [panel_title(own["procedure"].iloc[0], own, own["detail"].iloc[0]) for own in shown],
        min(columns_for(len(shown)), max(int(11 / (wide + beside)), 1)),
        (layout.x, layout.y),
        panel_size=(wide, high),
        tick_room=(beside, below if upright else 0.3),
        right=0.8,
    )
    rates = 100 * rows["rejection_rate"]
    top = max(rates.max(), min(140 * level, 100))
    roomy = wide / len(xs) >= 0.3 and high / len(ys) >= 0.12
    numbers = roomy and sum(map(len, shown)) <= _MOST_NUMBERS
    for axes, own in zip(grid, shown, strict=True):
        _draw(axes, own, xs, ys, top, numbers=numbers)
        across = range(0, len(xs), math.ceil(len(xs) / _MOST_COLUMN_LABELS))
        down = range(0, len(ys), math.ceil(len(ys) / int(high / 0.13)))
        axes.set_xticks(across, [label(xs[i], 24) for i in across], rotation=90 * upright)
        axes.set_yticks(down, [label(ys[i], 24) for i in down])
    box, width = grid[0].get_position(), figure.get_figwidth()
    bar = figure.add_axes((1 - 0.62 / width, box.y0, 0.12 / width, box.height))
    figure.colorbar(ScalarMappable(Normalize(0, top), _COLOURS), cax=bar)
    bar.axhline(100 * level, color="white", linewidth=1.5)
    caption = (
        "The white line on the scale is the nominal level. Monte Carlo standard errors are at "
        f"most {100 * rows['rejection_rate_se'].fillna(0.5).max():.1f} points."
        + shown_of(len(shown), len(maps), "maps")
        + caveat
        + failures_note(rows)
    )
    return Plot(name, title, caption, figure)


def _positions(labels: pd.Series, order: Sequence[str]) -> list[int]:
    position = {text: index for index, text in enumerate(order)}
    return [position[text] for text in labels]


def _draw(
    axes: Axes,
    rows: pd.DataFrame,
    xs: Sequence[str],
    ys: Sequence[str],
    top: float,
    *,
    numbers: bool,
) -> None:
    rates = np.full((len(ys), len(xs)), np.nan)
    down, across = _positions(rows["y"], ys), _positions(rows["x"], xs)
    rates[down, across] = 100 * rows["rejection_rate"]
    axes.imshow(rates, cmap=_COLOURS, vmin=0, vmax=top, aspect="auto", interpolation="none")
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    for y, x in zip(down, across, strict=True) if numbers else ():
        colour = "black" if rates[y, x] > 0.55 * top else "white"
        axes.text(x, y, f"{rates[y, x]:.1f}", color=colour, size=7, ha="center", va="center")
