"""From a fit to its statistic and p-value: by the limiting distribution, or by the bootstrap."""

from simstudy.gof._pvalue._advice import lesser_count, limit_holds
from simstudy.gof._pvalue._asymptotic import statistic_of
from simstudy.gof._pvalue._bootstrap import (
    evidence,
    resampled_evidence,
    resampling_model,
)
from simstudy.gof._pvalue._statistics import STATISTICS
from simstudy.gof._pvalue._tail import weighted_chi2_sf
from simstudy.gof._pvalue._verdict import Options, Seed, Verdict, verdict

__all__ = [
    "STATISTICS",
    "Options",
    "Seed",
    "Verdict",
    "evidence",
    "lesser_count",
    "limit_holds",
    "resampled_evidence",
    "resampling_model",
    "statistic_of",
    "verdict",
    "weighted_chi2_sf",
]
