"""One line for each procedure, with Monte Carlo intervals, against n or another factor."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from simstudy.analysis._figures._sheet import STYLES, label
from simstudy.analysis._frames import describe_value
from simstudy.analysis._measures import Z95


def draw_lines(
    axes: Axes, rows: pd.DataFrame, procedures: Sequence[str], measure: str, x: str, *, unit: float
) -> None:
    places = _places(rows[x].tolist(), logarithmic=x == "n")
    ordered = all(map(is_number, places))
    # Procedures stand a little apart, so that no bar hides another.
    step = min(0.025, 0.1 / len(procedures)) if len(places) > 1 else 0.8 / (len(procedures) + 1)
    for index, (procedure, style) in enumerate(zip(procedures, STYLES, strict=False)):
        own = rows[rows["procedure"] == procedure]
        at = np.array([places[level] for level in own[x].tolist()], dtype=np.float64)
        order = np.argsort(at)
        at = at[order] + step * (index - (len(procedures) - 1) / 2)
        y, se = (
            unit * own[name].to_numpy(np.float64)[order] for name in (measure, f"{measure}_se")
        )
        axes.vlines(at, y - Z95 * se, y + Z95 * se, color=style["color"], linewidth=0.8)
        (line,) = axes.plot(at, y, clip_on=False, **style)
        if not ordered:
            line.set_linestyle("")
    margin = 0.1 if ordered else 0.5 / len(places)
    axes.set_xlim(-margin, 1 + margin)
    ticks = _ticks(places, sizes=x == "n")
    axes.set_xticks(list(ticks), list(ticks.values()))


def is_number(level: object) -> bool:
    return isinstance(level, int | float) and not isinstance(level, bool) and np.isfinite(level)


def _places(levels: list[Any], *, logarithmic: bool) -> dict[Any, float]:
    """From 0 to 1."""
    levels = list(dict.fromkeys(levels))
    values = np.arange(len(levels), dtype=np.float64)
    if all(map(is_number, levels)):
        levels.sort()
        values = np.array(levels, dtype=np.float64)
        if levels[0] > 0 and (logarithmic or levels[-1] >= 30 * levels[0]):
            values = np.log(values)
    if not (width := values[-1] - values[0]):
        return dict.fromkeys(levels, 0.5)
    return dict(zip(levels, ((values - values[0]) / width).tolist(), strict=True))


def _ticks(places: dict[Any, float], *, sizes: bool) -> dict[float, str]:
    """Blank where a label would run into the one before it, and none in a dense row."""
    ticks, free_from = {}, -np.inf
    for level, place in places.items():
        text = label(describe_value(level), max(int(36 / min(len(places), 6)), 7))
        if sizes:
            text = f"{level // 1000:,}k" if level % 1000 == 0 and len(places) > 3 else f"{level:,}"
        half = 0.023 * len(text) + 0.008
        fits = place - half >= free_from and (level or not sizes)
        if fits or len(places) <= 20:
            ticks[place] = text if fits else ""
        free_from = place + half if fits else free_from
    return ticks
