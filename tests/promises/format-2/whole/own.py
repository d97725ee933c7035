"""The functions of a study stored in format 2. An edit here would be an edit of the study."""

import warnings

import simstudy

LIMIT = 1.0


def design(n, rng):
    return rng.normal(size=n)


def normal(n, rng, fixed, mean):
    sample = fixed / 10 + rng.normal(mean, 1, n)
    if sample[1] > mean + 1.5:
        raise OverflowError("too wild")
    return simstudy.Sample(sample, truth={"centre": mean + fixed.mean() / 10})


def moody(sample, rng, level):
    if sample[0] > LIMIT:
        raise ZeroDivisionError("too large")
    if sample[0] < -LIMIT / 2:
        warnings.warn("rather small", stacklevel=1)
    return {
        "pvalue": rng.random(),
        "other_pvalue": rng.random(),
        "centre": sample.mean(),
        "centre_se": sample.std(ddof=1) / len(sample) ** 0.5,
        "ends": [sample.min(), sample.max()],
        "side": "above" if sample.mean() > 0 else "below",
        "echo": level,
    }
