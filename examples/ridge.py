"""Ridge regression on one fixed design. Run with `simstudy run study=examples/ridge.yaml`."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def design(n: int, rng: np.random.Generator, correlation: float) -> Floats:
    """Three predictors, each pair of which has this correlation."""
    common, own = rng.normal(size=(n, 1)), rng.normal(size=(n, 3))
    return np.asarray(np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own)


def linear(
    n: int, rng: np.random.Generator, fixed: Floats, slopes: list[float]
) -> tuple[Floats, Floats]:
    return fixed, fixed @ slopes + rng.normal(size=n)


def ridge(sample: tuple[Floats, Floats], penalty: float) -> dict[str, object]:
    x, y = sample
    weights = np.linalg.solve(x.T @ x + penalty * np.eye(3), x.T)
    slopes = weights @ y
    return {
        "slope": slopes,
        "slope_se": np.linalg.norm(weights, axis=1),  # the errors' variance is known to be 1
        "largest": f"x{np.argmax(np.abs(slopes))}",
    }
