"""From a fit to its statistic and p-value: by the limit, a correction of it, or the bootstrap."""

from simstudy.gof._pvalue._asymptotic import statistic_of
from simstudy.gof._pvalue._bootstrap import one_component, share_as_extreme
from simstudy.gof._pvalue._calibrated import tabled_pvalue
from simstudy.gof._pvalue._grid import fine_grid
from simstudy.gof._pvalue._options import USUAL_RESAMPLES, Options, better_method, why_untested
from simstudy.gof._pvalue._statistics import STATISTICS
from simstudy.gof._pvalue._tail import upper_tail, weighted_chi2_sf
from simstudy.gof._pvalue._verdict import Seed, Verdict, verdict, warp_speed_pair

__all__ = [
    "STATISTICS",
    "USUAL_RESAMPLES",
    "Options",
    "Seed",
    "Verdict",
    "better_method",
    "fine_grid",
    "one_component",
    "share_as_extreme",
    "statistic_of",
    "tabled_pvalue",
    "upper_tail",
    "verdict",
    "warp_speed_pair",
    "weighted_chi2_sf",
    "why_untested",
]
