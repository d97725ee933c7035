"""The study that the calibrated p-value is learnt from: true nulls, drawn at random.

No population here is one of the paper's or of a shipped study, which are kept for judging. One
Weibull cannot be kept out, since the test sees all Weibulls alike; it is judged on other seeds.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._fitting import UNFINISHED, estimate
from simstudy.gof._fitting._regularity import LEAST_COUNT, SOLID_COUNT, SOLID_WEIGHT, SPREAD_RATIO
from simstudy.gof._model import model_of
from simstudy.gof._pvalue import STATISTICS
from simstudy.gof._pvalue._asymptotic import limit_of
from simstudy.gof._sample import observe
from simstudy.populations import weibull_mixture

SEED = 20270114
REPLICATIONS = 320
# At each n: how many populations are mixtures, and how many are one Weibull.
CELLS = {
    **dict.fromkeys((30, 36, 44, 54, 66, 82, 105, 135, 175, 230, 310, 430, 620, 900), (260, 60)),
    **dict.fromkeys((1400, 2300, 4000), (150, 40)),
    7500: (60, 25),
    20_000: (25, 15),
    60_000: (0, 6),
}


@cache
def random_mixture(seed: int, n: int, index: int) -> tuple[list[float], list[float], float]:
    """Shapes, scales and weight. The second shape and scale are 1, which loses no generality."""
    rng = np.random.default_rng([seed, n, index])
    log_ratio, separation = abs(rng.normal(0, 0.9)), math.sinh(rng.normal(0.2, 1.3))
    kind, weight = rng.random(), 1 / (1 + math.exp(rng.normal(0, 1.4)))
    if kind < 0.3:
        # Components that n values can barely tell apart need the largest corrections.
        nearness = rng.uniform(0.3, 1) * (30 / n) ** 0.2
        log_ratio, separation = log_ratio * nearness, separation * nearness
    elif kind < 0.36:
        log_ratio, separation = log_ratio * 2.5, separation * 2.5
    elif kind < 0.46:
        few = min(math.exp(rng.uniform(1, 4.5)) / n, 0.5)
        weight = few if weight < 0.5 else 1 - few
    return (
        [math.exp(min(log_ratio, 6)), 1.0],
        [math.exp(min(max(separation, -60), 60)), 1.0],
        weight,
    )


def is_regular(n: int, index: int) -> bool:
    """Whether the mixture lies well inside the fit's limits.

    Beyond them no regular fit is right, and the test is meant to reject.
    """
    (ratio, _), _, weight = random_mixture(SEED, n, index)
    solid = weight > 1.5 * SOLID_WEIGHT and n * weight > 1.75 * SOLID_COUNT
    return n * min(weight, 1 - weight) > LEAST_COUNT + 1 and (ratio < 0.6 * SPREAD_RATIO or solid)


def mixture(n: int, rng: np.random.Generator, seed: int, index: int) -> Floats:
    return weibull_mixture(n, rng, *random_mixture(seed, n, index))


def single(n: int, rng: np.random.Generator, index: int) -> Floats:
    return rng.weibull(rng.uniform(0.5, 5), n)


def measure(sample: Floats, components: int) -> dict[str, float]:
    """All that the formula reads: the fit, and each statistic's `expected` p-value."""
    fitted = estimate(observe(sample, True, None, None), model_of(["weibull"] * components))
    if fitted.ending == UNFINISHED:
        raise RuntimeError("the search for the maximum likelihood did not converge")
    outputs = {f"theta_{i}": value for i, value in enumerate(fitted.mixture.theta.tolist())}
    outputs |= {
        "lr": fitted.likelihood_ratio,
        "passed_over": fitted.passed_over,
        "ending": fitted.ending,
    }
    for name in ("cvm", "ad"):
        limit = limit_of(fitted, STATISTICS[name])
        outputs |= {f"{name}_expected": limit.pvalue, f"{name}_mean": limit.eigenvalues.sum()}
    return outputs


def config() -> Any:
    populations: dict[str, Any] = {}
    for n, (mixtures, singles) in CELLS.items():
        for kind, count, given in (
            ("mixture", mixtures, {"seed": SEED, "procedures": ["two"]}),
            ("single", singles, {"procedures": ["two", "one"] if n < 1000 else ["two"]}),
        ):
            if count:
                populations[f"{kind}_{n}"] = {
                    "_target_": f"null_study.{kind}",
                    "sample_sizes": [n],
                    "grid": {"index": list(range(count))},
                    **given,
                }
    return {
        "name": "null",
        "seed": SEED,
        "replications": REPLICATIONS,
        "populations": populations,
        "procedures": {
            "two": {"_target_": "null_study.measure", "components": 2},
            "one": {"_target_": "null_study.measure", "components": 1},
        },
    }
