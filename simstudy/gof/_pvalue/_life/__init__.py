"""The test of life data: a distance from the estimate without a model, and resamples like them."""

from simstudy.gof._pvalue._life._distance import Distance
from simstudy.gof._pvalue._life._evidence import weighed_pvalue
from simstudy.gof._pvalue._life._schemes import has_limit, obstacle, redrawing, times_to_draw

__all__ = ["Distance", "has_limit", "obstacle", "redrawing", "times_to_draw", "weighed_pvalue"]
