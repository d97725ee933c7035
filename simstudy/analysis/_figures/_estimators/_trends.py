"""Bias, RMSE and coverage against n, and against a factor of the grid."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._figures._choosing import (
    columns_for,
    failures_note,
    panel_title,
    sampled,
    shown_of,
)
from simstudy.analysis._figures._estimators._scene import (
    BIAS,
    COVERAGE,
    RMSE,
    Scale,
    Scene,
    groups_of,
)
from simstudy.analysis._figures._lines import draw_lines, is_number
from simstudy.analysis._figures._sheet import GUIDE, Plot, keys, label, sheet

_MOST_PANELS = 12


def trend_plots(scene: Scene) -> Iterator[Plot]:
    def merit(column: str) -> tuple[bool, int]:
        levels = scene.levels(column)
        return all(map(is_number, levels)), len(levels)

    across = {"n": ""} if "n" in scene.factors else {}
    if others := [column for column, name in scene.factors.items() if name and column != "n"]:
        across[max(others, key=merit)] = "-grid"
    for column, suffix in across.items():
        for scale in scene.measured(BIAS, RMSE, COVERAGE):
            yield _plot(scene, scale, column, scale.measure.replace("_", "-") + suffix)


def _plot(scene: Scene, scale: Scale, x: str, name: str) -> Plot:
    rows = scene.rows.dropna(subset=scale.measure)
    estimands = rows["estimand"].unique().tolist()
    groups = groups_of(rows, ["estimand", *(column for column in scene.factors if column != x)])
    groups.sort(key=lambda group: estimands.index(rows["estimand"].iloc[group[0]]))
    panels = [rows.take(group) for group in sampled(groups, _MOST_PANELS)]
    factor = "sample size" if x == "n" else label(scene.factors[x], 30)
    of = f" of {label(estimands[0], 30)}" if len(estimands) == 1 else ""
    title = f"{scale.title.removesuffix(', %')}{of} against {factor}"
    figure, grid = sheet(
        title,
        [
            panel_title(scene.describe(own, but=x), own, "" if of else own["estimand"].iloc[0])
            for own in panels
        ],
        columns_for(len(panels)),
        ("Sample size n" if x == "n" else scene.factors[x], scale.title),
        legend=keys(scene.procedures),
        panel_size=(1.6, 1.3),
        tick_room=(0.48, 0.26),
    )
    alike: dict[str, list[Axes]] = {}
    for axes, own in zip(grid, panels, strict=True):
        draw_lines(axes, own, scene.procedures, scale.measure, x, unit=scale.unit)
        for ideal in scale.ideal(own):
            axes.axhline(ideal, **GUIDE)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        alike.setdefault(own["estimand"].iloc[0], []).append(axes)
    for sharing in alike.values():
        lows, highs = zip(*(axes.get_ylim() for axes in sharing), strict=True)
        for axes in sharing:
            axes.set_ylim(min(lows) if scale in (BIAS, COVERAGE) else 0, max(highs))
    caption = (
        "Bars are 95% Monte Carlo intervals. Panels of one estimand share a scale."
        + shown_of(len(panels), len(groups), "panels")
        + scene.caveat
        + failures_note(pd.concat(panels))
    )
    return Plot(name, title, caption, figure)
