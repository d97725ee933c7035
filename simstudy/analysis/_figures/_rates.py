"""Size, power and size-adjusted power against the sample size."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._figures._choosing import (
    MOST_PANELS,
    Block,
    blocks,
    columns_for,
    distinct,
    failures_note,
    panel_title,
    short_name,
    shown_of,
    spread,
)
from simstudy.analysis._figures._sheet import GUIDE, STYLES, Plot, sheet
from simstudy.analysis._frames import Analysis
from simstudy.analysis._measures import Z95, Floats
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
    shown = spread(populations, MOST_PANELS)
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
        _draw(axes, rows, block.procedures(axes, rows), measure)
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


def _draw(axes: Axes, rows: pd.DataFrame, procedures: list[str], measure: str) -> None:
    sizes = sorted(set(rows["n"]))
    start, span = (np.log(sizes[0]), np.log(sizes[-1] / sizes[0])) if sizes[0] else (0, 0)

    def place(n: "pd.Series | list[int]") -> Floats:
        return (np.log(np.array(n, dtype=float)) - start) / span if span else np.full(len(n), 0.5)

    # Procedures stand a little apart, so that no bar hides another.
    step = min(0.025, 0.1 / len(procedures)) if span else 0.8 / (len(procedures) + 1)
    for index, (procedure, style) in enumerate(zip(procedures, STYLES, strict=False)):
        own = rows[rows["procedure"] == procedure].sort_values("n")
        x = place(own["n"]) + step * (index - (len(procedures) - 1) / 2)
        y, half = 100 * own[measure].to_numpy(), 100 * Z95 * own[f"{measure}_se"].to_numpy()
        axes.vlines(x, y - half, y + half, color=style["color"], linewidth=0.8)
        axes.plot(x, y, clip_on=False, **style)
    axes.set_xlim(-0.1, 1.1)
    axes.set_xticks(place(sizes), _labels(sizes, place(sizes).tolist()))


def _labels(sizes: list[int], places: list[float]) -> list[str]:
    """Blank where a label would run into the one before it."""
    labels, free_from = [], -np.inf
    for n, place in zip(sizes, places, strict=True):
        text = f"{n // 1000:,}k" if n % 1000 == 0 and len(sizes) > 3 else f"{n:,}"
        half = 0.023 * len(text) + 0.008
        fits = place - half >= free_from
        labels.append(text if fits and n else "")
        free_from = place + half if fits else free_from
    return labels
