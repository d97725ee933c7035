"""The statistics: mixtures, their fit, and tests of that fit. Arrays in, frozen records out.

The names in `__all__` are public. The others serve the command line.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from simstudy.gof._basics import Caution, SampleError
from simstudy.gof._basics import InputError as InputError
from simstudy.gof._basics import Mend as Mend
from simstudy.gof._basics import Place as Place
from simstudy.gof._basics import Term as Term
from simstudy.gof._uniformity import UniformityResult, uniformity_test

if TYPE_CHECKING:
    from simstudy.gof._fit import MixtureFit, fit_mixture
    from simstudy.gof._fit import Summary as Summary
    from simstudy.gof._fit import empirical_steps as empirical_steps
    from simstudy.gof._fit import fit_selection as fit_selection
    from simstudy.gof._fit import summarise as summarise
    from simstudy.gof._fitted import FittedSample
    from simstudy.gof._pvalue import Options as Options
    from simstudy.gof._pvalue import weighted_chi2_sf
    from simstudy.gof._sample import Selection as Selection
    from simstudy.gof._sample import find_step as find_step
    from simstudy.gof._sample import hidden_status as hidden_status
    from simstudy.gof._sample import lives_of as lives_of
    from simstudy.gof._sample import select as select
    from simstudy.gof._test import GofResult, gof_test
    from simstudy.gof._test import doubts as doubts
    from simstudy.gof._test import examine as examine

__all__ = [
    "Caution",
    "FittedSample",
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
    "_fit": (
        "MixtureFit",
        "Summary",
        "empirical_steps",
        "fit_mixture",
        "fit_selection",
        "summarise",
    ),
    "_fitted": ("FittedSample",),
    "_pvalue": ("Options", "weighted_chi2_sf"),
    "_sample": ("Selection", "find_step", "hidden_status", "lives_of", "select"),
    "_test": ("GofResult", "doubts", "examine", "gof_test"),
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that analysing stored p-values never waits for Numba.
    for module, names in _COMPILED.items():
        if name in names:
            value = globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
