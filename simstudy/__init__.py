"""Monte Carlo simulation studies, and a goodness-of-fit test for two-component mixtures."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simstudy._launch import run_study, solve_sample_size
    from simstudy.gof import fit_mixture, gof_test, uniformity_test, weighted_chi2_sf
    from simstudy.study import Sample, load_results

__all__ = [
    "Sample",
    "fit_mixture",
    "gof_test",
    "load_results",
    "run_study",
    "solve_sample_size",
    "uniformity_test",
    "weighted_chi2_sf",
]

_HOMES = {
    "Sample": "simstudy.study",
    "load_results": "simstudy.study",
    "run_study": "simstudy._launch",
    "solve_sample_size": "simstudy._launch",
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `import simstudy` pays for neither Numba nor pandas.
    if name not in __all__:
        raise AttributeError(f"module 'simstudy' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES.get(name, "simstudy.gof")), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
