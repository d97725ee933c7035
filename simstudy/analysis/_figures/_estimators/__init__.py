"""Figures about estimators."""

from collections.abc import Iterator

from simstudy.analysis._figures._ecdf import Load
from simstudy.analysis._figures._estimators._distributions import distribution_plots
from simstudy.analysis._figures._estimators._lollipop import lollipop_plot
from simstudy.analysis._figures._estimators._nested_loop import nested_loop_plot
from simstudy.analysis._figures._estimators._scene import scene_of
from simstudy.analysis._figures._estimators._trends import trend_plots
from simstudy.analysis._figures._sheet import Plot
from simstudy.analysis._frames import Analysis

__all__ = ["estimator_plots"]

_MOST_ESTIMANDS = 3


def estimator_plots(analysis: Analysis, load: Load) -> Iterator[Plot]:
    scene = scene_of(analysis)
    if scene.rows.empty:
        return
    yield from trend_plots(scene)
    estimands = scene.rows["estimand"].unique().tolist()
    caveat = f" The first {_MOST_ESTIMANDS} of {len(estimands):,} estimands have this figure."
    for index, estimand in enumerate(estimands[:_MOST_ESTIMANDS]):
        own = scene.of(estimand, caveat * (len(estimands) > _MOST_ESTIMANDS))
        suffix = f"-{index + 1}" if index else ""
        yield from nested_loop_plot(own, suffix)
        yield from lollipop_plot(own, suffix)
    yield from distribution_plots(scene, load)
