"""The estimates' distributions, side by side in each cell."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from simstudy.analysis._figures._choosing import columns_for, panel_title, sampled, shown_of
from simstudy.analysis._figures._ecdf import Load
from simstudy.analysis._figures._estimators._scene import DRAWABLE, Scene, groups_of
from simstudy.analysis._figures._sheet import GUIDE, STYLES, Plot, label, sheet
from simstudy.analysis._measures import Estimates, Floats

_MOST_PANELS = 12
_SHARES = np.linspace(0.005, 0.995, 199)


def distribution_plots(scene: Scene, load: Load) -> Iterator[Plot]:
    rows = scene.rows[scene.rows["estimates"] > 0]
    if rows.empty:
        return
    groups = groups_of(rows, ["population", "n", "estimand"])
    panels = [rows.take(group) for group in sampled(groups, _MOST_PANELS)]
    estimands = rows["estimand"].unique().tolist()
    lone = len(estimands) == 1
    title = "Distribution of the estimates" + f" of {label(estimands[0], 30)}" * lone
    own_truths = bool((rows["truth"].isna() & rows["bias"].notna()).any())
    figure, grid = sheet(
        title,
        [panel_title(scene.describe(p), p, "" if lone else p["estimand"].iloc[0]) for p in panels],
        columns_for(len(panels)),
        ("", "Estimate less its true value" if own_truths else "Estimate"),
        legend=[
            Patch(color=style["color"], alpha=0.45, linewidth=0, label=f" {label(name, 32)}")
            for name, style in zip(scene.procedures, STYLES, strict=False)
        ],
        panel_size=(1.6, 1.3),
        tick_room=(0.48, 0.1),
    )
    cells = {cell.key: cell for cell in scene.results.cells}
    for axes, own in zip(grid, panels, strict=True):
        trials = load(cells[own["population"].iloc[0], own["n"].iloc[0]])
        for procedure, estimand in zip(own["procedure"], own["estimand"], strict=True):
            if (found := trials[procedure].estimates.get(estimand)) and (
                values := _values(found, as_errors=own_truths)
            ).size:
                at = scene.procedures.index(procedure)
                _draw(axes, at, values, STYLES[at])
        if not np.isnan(truth := 0.0 if own_truths else own["truth"].iloc[0]):
            axes.axhline(truth, **GUIDE)
        axes.set(xlim=(-0.6, len(scene.procedures) - 0.4), xticks=[])
        axes.spines["bottom"].set_visible(False)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    caption = (
        "Each shape is the density of the middle 99% of the estimates. Its bar spans the "
        "quartiles, the white mark is the median, and the grey line is the true value."
        + shown_of(len(panels), len(groups), "panels")
        + scene.caveat
    )
    yield Plot("distributions", title, caption, figure)


def _values(estimates: Estimates, *, as_errors: bool) -> Floats:
    values = estimates.errors().values if as_errors else estimates.values
    return values[np.abs(values) < DRAWABLE]


def _draw(axes: Axes, at: int, values: Floats, style: dict[str, Any]) -> None:
    points = np.quantile(values, _SHARES)
    low, middle, high = points[[49, 99, 149]]
    if np.isfinite(width := points[-1] - points[0]) and width > 0:
        heights = np.linspace(points[0], points[-1], 80)
        band = max(0.67 * (high - low) * min(values.size, 2000) ** -0.2, width / 60)
        density = np.exp(-0.5 * ((heights[:, None] - points) / band) ** 2).sum(axis=1)
        half = 0.42 * density / density.max()
        axes.fill_betweenx(heights, at - half, at + half, color=style["color"], alpha=0.45, lw=0)
    axes.plot([at, at], [low, high], color=style["color"], linewidth=2.5)
    axes.plot(at, middle, style["marker"], color="white", mec=style["color"], mew=0.6, ms=3.5)
