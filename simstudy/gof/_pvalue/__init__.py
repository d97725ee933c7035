"""From a fit to its statistic and p-value: by the limit, a correction of it, or the bootstrap."""

from simstudy.gof._pvalue._asymptotic import statistic_of
from simstudy.gof._pvalue._options import USUAL_RESAMPLES, Options, better_method, lesser_count
from simstudy.gof._pvalue._statistics import STATISTICS
from simstudy.gof._pvalue._tail import weighted_chi2_sf
from simstudy.gof._pvalue._verdict import Seed, Verdict, verdict, warp_speed_pair

__all__ = [
    "STATISTICS",
    "USUAL_RESAMPLES",
    "Options",
    "Seed",
    "Verdict",
    "better_method",
    "lesser_count",
    "statistic_of",
    "verdict",
    "warp_speed_pair",
    "weighted_chi2_sf",
]
