"""Size, power and size-adjusted power against the sample size."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._figures._choosing import (
    MOST_PANELS,
    Block,
    blocks,
    columns_for,
    distinct,
    failures_note,
    panel_title,
    sampled,
    short_name,
    shown_of,
)
from simstudy.analysis._figures._lines import draw_lines
from simstudy.analysis._figures._sheet import GUIDE, Plot, sheet
from simstudy.analysis._frames import Analysis
from simstudy.analysis._measures import Z95
from simstudy.analysis._tables import level_text


def rate_plots(analysis: Analysis) -> Iterator[Plot]:
    rows, level = analysis.tests, level_text(analysis.level)
    null = rows["under_null"]
    for name, title, chosen, measure in [
        ("power", f"Power at {level}", ~null, "rejection_rate"),
        ("adjusted-power", f"Size-adjusted power at {level}", ~null, "adjusted_power"),
        (
            "size",
            f"Real size of a {level} test" if analysis.nulls_known else f"Rejections at {level}",
            null,
            "rejection_rate",
        ),
    ]:
        for block in blocks(rows[chosen]):
            if block.rows[measure].notna().any():
                yield _plot(analysis, name, title, block, measure)


def _plot(analysis: Analysis, name: str, title: str, block: Block, measure: str) -> Plot:
    level, results = analysis.level, analysis.results
    populations = distinct(block.rows["population"])
    shown = sampled(populations, MOST_PANELS)
    panels = [block.rows[block.rows["population"] == each] for each in shown]
    figure, grid = sheet(
        title,
        [panel_title(short_name(results, p), own) for p, own in zip(shown, panels, strict=True)],
        columns_for(len(shown)),
        ("Sample size n" if block.rows["n"].any() else "", "Samples rejected, %"),
        legend=block.legend(),
        panel_size=(1.65, 1.45),
        tick_room=(0.36, 0.3),
    )
    drawn = pd.concat(panels)
    highest = np.fmax(drawn[measure] + Z95 * drawn[f"{measure}_se"], drawn[measure]).max()
    top = 103 * min(max(highest, 1.4 * level), 1) * (1 if block.shared else 1.45)
    for axes, rows in zip(grid, panels, strict=True):
        draw_lines(axes, rows, block.procedures(axes, rows), measure, "n", unit=100)
        axes.axhline(100 * level, **GUIDE)
        axes.set_ylim(0, top)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    caption = (
        "Bars are 95% Monte Carlo intervals, and the grey line is the nominal level."
        + shown_of(len(shown), len(populations), "populations")
        + block.caveat
        + failures_note(drawn)
    )
    return Plot(name + block.suffix, title, caption, figure)
