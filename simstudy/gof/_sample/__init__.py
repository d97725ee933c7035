"""A sample as the likelihood sees it, and every check of it that needs no fit."""

from simstudy.gof._sample._observations import Axis, Data, Observations, exact, observe, rounded

__all__ = ["Axis", "Data", "Observations", "exact", "observe", "rounded"]
