"""P-values from constants that were learnt once, by scripts/calibrate.py, from simulated nulls."""

from simstudy.gof._pvalue._calibrated._formula import (
    FEWEST,
    MOST,
    calibrated_pvalue,
    has_formula,
)
from simstudy.gof._pvalue._calibrated._ratio_table import tabled_pvalue

__all__ = ["FEWEST", "MOST", "calibrated_pvalue", "has_formula", "tabled_pvalue"]
