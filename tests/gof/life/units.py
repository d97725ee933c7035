"""Life data of every kind from one population, and their likelihood in plain SciPy."""

import numpy as np
from scipy import stats


def lifetimes(n, rng):
    return np.where(rng.random(n) < 0.45, 300 * rng.weibull(1.5, n), 2000 * rng.weibull(4.5, n))


def watched(scheme, n=200, seed=0):
    """The arguments of `fit_mixture`, always with `upper`."""
    rng = np.random.default_rng(seed)
    t, entry = lifetimes(n, rng), np.zeros(n)
    if scheme == "late":
        entry = np.where(rng.random(n) < 0.5, 0, rng.uniform(0, 1200, n))
        while (early := t < entry).any():
            t[early] = lifetimes(early.sum(), rng)
    end = {
        "time": np.full(n, 2000.0),
        "count": np.full(n, np.sort(t)[int(0.8 * n) - 1]),
        "inspected": np.full(n, 2250.0),
        "own": np.full(n, np.inf),
        "once": 125.0 * rng.integers(1, 22, n),
    }.get(scheme, entry + rng.uniform(0, 5000, n))
    lower, upper = t, t
    if scheme in ("inspected", "own"):
        period = 150.0 if scheme == "inspected" else rng.uniform(80, 200, n)
        phase = 0 if scheme == "inspected" else rng.random(n) * period
        steps = np.floor((t - phase) / period)
        lower, upper = np.maximum(phase + steps * period, 0), phase + (steps + 1) * period
    elif scheme == "once":
        lower, upper = np.zeros(n), end
    elif scheme == "left":
        lower, upper = np.where(t < 100, 0, t), np.maximum(t, 100)
    return {
        "x": np.where(t > end, end, lower),
        "upper": np.where(t > end, np.inf, upper),
        "entry": entry,
    }


SCHEMES = ("random", "time", "count", "inspected", "own", "once", "left", "late")
_LAWS = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lognormal": stats.lognorm}


def parts_of(fit):
    pairs = zip(fit.families, fit.shapes, fit.scales, (fit.weight, 1 - fit.weight), strict=False)
    return [(weight, _LAWS[name](shape, scale=scale)) for name, shape, scale, weight in pairs]


def loglik(sf, pdf, x, upper, entry):
    exact = x == upper
    with np.errstate(all="ignore"):
        between = np.log(sf(x[~exact]) - sf(upper[~exact])).sum()
        return np.log(pdf(x[exact])).sum() + between - np.log(sf(entry)).sum()


def loglik_of_parts(parts, **data):
    return loglik(
        lambda t: sum(weight * law.sf(t) for weight, law in parts),
        lambda t: sum(weight * law.pdf(t) for weight, law in parts),
        **data,
    )


def loglik_of_weibulls(shapes, scales, weight, **data):
    a, b, w = (np.array(pair)[:, None] for pair in (shapes, scales, (weight, 1 - weight)))
    return loglik(
        lambda t: (w * np.exp(-((t / b) ** a))).sum(axis=0),
        lambda t: (w * a / b * (t / b) ** (a - 1) * np.exp(-((t / b) ** a))).sum(axis=0),
        **data,
    )
