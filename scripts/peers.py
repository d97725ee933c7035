"""What the engine's benchmarks share: the paper's samples, and other packages' fits of them."""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import yaml
from numpy.typing import NDArray

from simstudy.gof._basics._types import Floats
from simstudy.populations import weibull_mixture

ROOT = Path(__file__).parents[1]
Flags = NDArray[np.bool_]


def paper_samples(
    n: int, count: int, seed: int, bits: type[np.random.BitGenerator] = np.random.PCG64
) -> list[Floats]:
    """Samples from the paper's five populations in turn."""
    config = yaml.safe_load((ROOT / "configs/populations/paper.yaml").read_text("utf-8"))
    five = [(p["shapes"], p["scales"], p["weight"]) for p in config.values()]
    rng = np.random.Generator(bits([seed, n]))
    return [weibull_mixture(n, rng, *five[i % 5]) for i in range(count)]


def censored_samples(n: int, count: int, seed: int) -> list[tuple[Floats, Flags]]:
    """The paper's samples, with a uniform age at censoring that leaves about a third running."""
    rng = np.random.default_rng([seed, n, 1])
    pairs = [(x, rng.uniform(0, 3 * x.mean(), n)) for x in paper_samples(n, count, seed)]
    return [(np.minimum(x, ends), x > ends) for x, ends in pairs]


def _surpyval(x: Floats, censored: Flags | None = None) -> Floats:
    import surpyval

    with warnings.catch_warnings(action="ignore"):
        flags = None if censored is None else censored.astype(int)
        model = surpyval.MixtureModel.fit(x, flags, dist=surpyval.Weibull, m=2)
    scales, shapes = np.transpose(model.params)
    return np.array([*shapes, *scales, model.w[0]])


def _reliability(x: Floats, censored: Flags | None = None) -> Floats:
    from reliability.Fitters import Fit_Weibull_Mixture

    failures, running = (x, None) if censored is None else (x[~censored], x[censored])
    with warnings.catch_warnings(action="ignore"):
        fit = Fit_Weibull_Mixture(
            failures, running, show_probability_plot=False, print_results=False
        )
    return np.array([fit.beta_1, fit.beta_2, fit.alpha_1, fit.alpha_2, fit.proportion_1])


# Each returns both shapes, both scales and the first weight.
PEERS: dict[str, Callable[..., Floats]] = {"surpyval": _surpyval, "reliability": _reliability}
