"""The functions of a study that release 53f3396 ran. An edit here would be an edit of the study."""

import warnings

LIMIT = 1.0


def normal(n, rng, mean, label, scaled):
    sample = rng.normal(mean, 2 if scaled else 1, n)
    if sample[1] > mean + 2.5:
        raise OverflowError(f"{label} is too wild")
    return sample


def moody(sample, rng, grid, timeout, confidence):
    """Its parameters have names that a later release may want for itself."""
    if sample[0] > LIMIT:
        raise ZeroDivisionError("too large")
    if sample[0] < -LIMIT:
        warnings.warn("rather small", stacklevel=1)
    se = sample.std(ddof=1) / len(sample) ** 0.5
    echo = len(grid) + timeout + confidence
    return {"pvalue": rng.random(), "centre": sample.mean(), "centre_se": se, "echo": echo}
