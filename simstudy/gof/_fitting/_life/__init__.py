"""The fit of life data, and the likelihood's intervals for any sample."""

from simstudy.gof._fitting._life._maxima import weighed_maxima
from simstudy.gof._fitting._life._profile import Profile
from simstudy.gof._fitting._life._search import failures_by_component, search_lifetimes

__all__ = ["Profile", "failures_by_component", "search_lifetimes", "weighed_maxima"]
