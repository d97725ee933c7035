"""The statistics: mixtures, their fit, and tests of that fit. Arrays in, frozen records out."""

from importlib import import_module
from typing import TYPE_CHECKING

from simstudy.gof._basics import SampleError
from simstudy.gof._uniformity import UniformityResult, uniformity_test

if TYPE_CHECKING:
    from simstudy.gof._fit import MixtureFit, fit_mixture
    from simstudy.gof._pvalue import weighted_chi2_sf
    from simstudy.gof._test import GofResult, gof_test

__all__ = [
    "GofResult",
    "MixtureFit",
    "SampleError",
    "UniformityResult",
    "fit_mixture",
    "gof_test",
    "uniformity_test",
    "weighted_chi2_sf",
]

_COMPILED = {
    "GofResult": "_test",
    "MixtureFit": "_fit",
    "fit_mixture": "_fit",
    "gof_test": "_test",
    "weighted_chi2_sf": "_pvalue",
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that analysing stored p-values never waits for Numba.
    if name not in _COMPILED:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_COMPILED[name]}"), name)
    return value
