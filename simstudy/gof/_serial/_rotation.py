"""The test: does the empirical process stand out from its own slow swings?

If the model is true, the process and its swings are like independent draws of one Gaussian process,
whose covariance need not be known. Any rotation of them is then as likely as what was seen, and the
p-value is the share of rotations that make the first draw larger than it is.
"""

import math

import numpy as np

from simstudy.gof._basics import Floats, expit
from simstudy.gof._pvalue import (
    STATISTICS,
    USUAL_RESAMPLES,
    Options,
    Seed,
    Verdict,
    one_component,
    share_as_extreme,
    statistic_of,
    tabled_pvalue,
    upper_tail,
)
from simstudy.gof._serial._memory import Memory, beyond

_BATCH = 1000
_NOTHING_LEFT = 1e-18
# Levels of a χ² distribution that reach far into its lower tail, and the share of each.
_LEVELS = expit(np.linspace(-30, 8, 77))
_SHARES = _LEVELS * (1 - _LEVELS) / (_LEVELS @ (1 - _LEVELS))


def serial_verdict(memory: Memory, options: Options, rng: Seed) -> Verdict:
    fitted, statistic = memory.fitted, STATISTICS[options.statistic]
    form, resamples, error = statistic.quadratic, 0, 0.0
    roots = np.sqrt(memory.widths * (form.weight(memory.s) if form else 1.0))
    directions = np.vstack((memory.psi, np.full(roots.size, float(bool(form and form.centred)))))
    # The parameters are moved to the least distance. Maximum likelihood would heed the far tails,
    # where a few long spells leave nothing Gaussian.
    residuals = beyond(directions * roots, memory.process * roots)
    if form:
        pvalue = _share_of_rotations(residuals)
    else:
        resamples = int(options.resamples or USUAL_RESAMPLES)
        pvalue, error = _share_of_random_rotations(residuals / roots, resamples, rng)
    ratio = fitted.likelihood_ratio if len(fitted.mixture.weights) == 2 else math.nan
    value, weights = statistic_of(fitted, statistic), np.empty(0)
    return Verdict(value, pvalue, "serial", weights, resamples, error, ratio, _ratio_pvalue(memory))


def _share_of_rotations(residuals: Floats) -> float:
    """P(u′Gu ≥ G₀₀) for a random unit vector u, which is P(Σ (λ − G₀₀)·χ²₁ ≥ 0)."""
    gram = residuals @ residuals.T
    if gram[0, 0] < _NOTHING_LEFT:
        return 1.0
    return upper_tail(0.0, np.linalg.eigvalsh(gram) - gram[0, 0])


def _share_of_random_rotations(residuals: Floats, count: int, rng: Seed) -> tuple[float, float]:
    generator, largest = np.random.default_rng(rng), []
    for start in range(0, count, _BATCH):
        turns = generator.standard_normal((min(_BATCH, count - start), len(residuals)))
        largest.append(np.abs(turns @ residuals).max(axis=1) / np.linalg.norm(turns, axis=1))
    return share_as_extreme(np.abs(residuals[0]).max(), np.concatenate(largest))


def _ratio_pvalue(memory: Memory) -> float:
    """The table's p-value for the deflated ratio, averaged over the error of the deflation."""
    from scipy.special import gammaincinv  # slow to import, and independent values do without

    fitted = memory.fitted
    if not fitted.mixture.model.alike:
        return math.nan
    if not fitted.likelihood_ratio:
        return 1.0
    ratio = fitted.likelihood_ratio / memory.ratio_inflation(one_component(fitted))
    half, n = (len(memory.process) - 1) / 2, round(memory.effective_n)
    errors = gammaincinv(half, _LEVELS) / half
    return float(_SHARES @ [tabled_pvalue(ratio * error, n) for error in errors.tolist()])
