"""From a fit to its statistic and p-value: by the limiting distribution, or by the bootstrap."""

from simstudy.gof._pvalue._advice import automatic_method, lesser_count, limit_holds
from simstudy.gof._pvalue._asymptotic import limit_of, statistic_of
from simstudy.gof._pvalue._bootstrap import (
    bootstrap_pvalue,
    evidence,
    resampled_evidence,
    resampling_model,
)
from simstudy.gof._pvalue._statistics import STATISTICS
from simstudy.gof._pvalue._tail import weighted_chi2_sf

__all__ = [
    "STATISTICS",
    "automatic_method",
    "bootstrap_pvalue",
    "evidence",
    "lesser_count",
    "limit_holds",
    "limit_of",
    "resampled_evidence",
    "resampling_model",
    "statistic_of",
    "weighted_chi2_sf",
]
