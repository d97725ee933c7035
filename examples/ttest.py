"""Student's and Welch's t for two groups. Run with `simstudy run study=examples/ttest.yaml`."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

Groups = tuple[NDArray[np.float64], NDArray[np.float64]]


def two_groups(n: int, rng: np.random.Generator, shift: float, sd_ratio: float) -> Groups:
    """A treated group of n, and a control group of 2n with mean 0 and standard deviation 1."""
    return rng.normal(shift, sd_ratio, n), rng.normal(0, 1, 2 * n)


def t_test(sample: Groups, pooled: bool) -> dict[str, float]:
    """Student's test pools the two variances; Welch's does not."""
    sizes = np.array([len(group) for group in sample])
    variances = np.array([group.var(ddof=1) for group in sample])
    if pooled:
        df = sizes.sum() - 2
        se = np.sqrt((sizes - 1) @ variances / df * (1 / sizes).sum())
    else:
        parts = variances / sizes
        df = parts.sum() ** 2 / (parts**2 / (sizes - 1)).sum()
        se = np.sqrt(parts.sum())
    difference = float(sample[0].mean() - sample[1].mean())
    margin = stdtrit(df, 0.975) * se
    return {
        "statistic": difference / se,
        "pvalue": 2 * stdtr(df, -abs(difference / se)),
        "mean_difference": difference,
        "mean_difference_se": se,
        "mean_difference_lower": difference - margin,
        "mean_difference_upper": difference + margin,
    }
