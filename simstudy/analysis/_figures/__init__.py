"""The report's figures. Each draws a bounded number of panels, and its caption says which."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from matplotlib.figure import Figure

from simstudy.analysis._figures._density import density_plots
from simstudy.analysis._figures._ecdf import ecdf_plots
from simstudy.analysis._figures._estimators import estimator_plots
from simstudy.analysis._figures._heatmap import heat_maps
from simstudy.analysis._figures._rates import rate_plots
from simstudy.analysis._figures._sheet import Picture, Plot, house_style, render
from simstudy.analysis._figures._zip import zip_plots
from simstudy.analysis._frames import Analysis

__all__ = ["Picture", "draw_figures", "live_figures"]


def draw_figures(analysis: Analysis) -> list[Picture]:
    with house_style(), np.errstate(all="ignore"):
        return [render(plot) for plot in _plots(analysis)]


def live_figures(analysis: Analysis) -> dict[str, Figure]:
    with house_style(), np.errstate(all="ignore"):
        figures = {plot.name: plot.figure for plot in _plots(analysis)}
        for figure in figures.values():
            figure.draw_without_rendering()  # ticks take their style when they are first drawn
    return figures


def _plots(analysis: Analysis) -> Iterator[Plot]:
    # Figures read again the few cells that they show, one at a time.
    load = lru_cache(maxsize=1)(analysis.load)
    yield from rate_plots(analysis)
    yield from ecdf_plots(analysis, load)
    yield from heat_maps(analysis)
    if analysis.about_estimators:
        yield from estimator_plots(analysis, load)
    yield from zip_plots(analysis, load)
    yield from density_plots(analysis.results)
