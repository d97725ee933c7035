"""What the engine's benchmarks share: the paper's samples, and other packages' fits of them."""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import yaml

from simstudy.gof._basics._types import Floats
from simstudy.populations import weibull_mixture

ROOT = Path(__file__).parents[1]


def paper_samples(
    n: int, count: int, seed: int, bits: type[np.random.BitGenerator] = np.random.PCG64
) -> list[Floats]:
    """Samples from the paper's five populations in turn."""
    config = yaml.safe_load((ROOT / "configs/populations/paper.yaml").read_text("utf-8"))
    five = [(p["shapes"], p["scales"], p["weight"]) for p in config.values()]
    rng = np.random.Generator(bits([seed, n]))
    return [weibull_mixture(n, rng, *five[i % 5]) for i in range(count)]


def _surpyval(x: Floats) -> Floats:
    import surpyval

    with warnings.catch_warnings(action="ignore"):
        model = surpyval.MixtureModel.fit(x, dist=surpyval.Weibull, m=2)
    scales, shapes = np.transpose(model.params)
    return np.array([*shapes, *scales, model.w[0]])


def _reliability(x: Floats) -> Floats:
    from reliability.Fitters import Fit_Weibull_Mixture

    with warnings.catch_warnings(action="ignore"):
        fit = Fit_Weibull_Mixture(failures=x, show_probability_plot=False, print_results=False)
    return np.array([fit.beta_1, fit.beta_2, fit.alpha_1, fit.alpha_2, fit.proportion_1])


# Each returns both shapes, both scales and the first weight.
PEERS: dict[str, Callable[[Floats], Floats]] = {"surpyval": _surpyval, "reliability": _reliability}
