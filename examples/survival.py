"""Three estimates of a log hazard ratio, in a trial like Morris, White and Crowther's (2019)."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

Floats = NDArray[np.float64]
Trial = tuple[Floats, Floats, Floats]


def trial(n: int, rng: np.random.Generator, shape: float, effect: float) -> Trial:
    """Times, events and treatments, from Weibull hazards and five years of follow-up."""
    treated = rng.integers(2, size=n).astype(float)
    time = (rng.exponential(size=n) / (0.1 * np.exp(effect * treated))) ** (1 / shape)
    return np.minimum(time, 5), (time < 5).astype(float), treated


def exponential(sample: Trial) -> dict[str, float]:
    time, event, treated = sample
    events, exposure = (np.bincount(treated.astype(int), each) for each in (event, time))
    rates = events / exposure
    return {"effect": np.log(rates[1] / rates[0]), "effect_se": np.sqrt(np.sum(1 / events))}


def weibull(sample: Trial) -> dict[str, float]:
    """For a given shape the model is exponential in t^shape, which leaves one equation to solve."""
    time, event, treated = sample
    arm, logs = treated.astype(int), np.log(time)
    events = np.bincount(arm, event)

    def moment(shape: float, power: int) -> Floats:
        return np.bincount(arm, time**shape * logs**power) / np.bincount(arm, time**shape)

    shape = brentq(lambda k: events.sum() / k + event @ logs - events @ moment(k, 1), 0.05, 20)
    means = moment(shape, 1)
    information = events.sum() / shape**2 + events @ (moment(shape, 2) - means**2)
    given = exponential((time**shape, event, treated))
    variance = given["effect_se"] ** 2 + (means[1] - means[0]) ** 2 / information
    return {"effect": given["effect"], "effect_se": np.sqrt(variance)}


def cox(sample: Trial) -> dict[str, float]:
    time, event, treated = sample
    order = np.argsort(-time)
    failed = event[order] == 1
    at_risk = np.cumsum(treated[order])[failed], np.cumsum(1 - treated[order])[failed]

    def shares(effect: float) -> Floats:
        return np.asarray(at_risk[0] / (at_risk[0] + at_risk[1] * np.exp(-effect)))

    effect = brentq(lambda effect: event @ treated - shares(effect).sum(), -10, 10)
    return {"effect": effect, "effect_se": np.sum(shares(effect) * (1 - shares(effect))) ** -0.5}
