"""Built-in procedures for studies: the goodness-of-fit test, and the tests it is compared with."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from simstudy.gof import FittedSample, MixtureFit, Options

__all__ = ["chi_square", "gof", "ks_table"]

_TWO_WEIBULLS = ("weibull", "weibull")
_LEAST_EXPECTED_COUNT = 5


def gof(
    sample: ArrayLike,
    rng: np.random.Generator,
    shared: dict[Any, Any],
    *,
    statistic: str = "cvm",
    method: str = "auto",
    families: Sequence[str] = _TWO_WEIBULLS,
    resamples: int | None = None,
    resolution: float | None = None,
    truncated_at: float | None = None,
    grid_size: int | None = None,
    negative_eigenvalues: str = "drop",
    warp_speed: bool = False,
    intervals: bool = False,
    confidence: float = 0.95,
    lr: bool = False,
) -> dict[str, float]:
    """`gof_test`, with the estimates among its outputs.

    With `warp_speed`, a bootstrap draws one resample and leaves the p-value to the analysis, which
    pools the cell's resamples. With `intervals`, estimates get standard errors, and intervals at
    the level `confidence`. With `lr`, the outputs include `lr` and `lr_pvalue`.
    """
    options: dict[str, Any] = {
        "statistic": statistic,
        "method": method,
        "resamples": _resamples(resamples, warp_speed),
        "grid_size": grid_size,
        "negative_eigenvalues": negative_eigenvalues,
    }
    fitted, estimates = _shared_fit(sample, shared, families, resolution, truncated_at)
    if warp_speed and (pair := fitted.warp_speed(rng=rng, **options)):
        outputs = {
            "statistic": fitted.statistic(statistic),
            "warp_observed": pair[0],
            "warp_resampled": pair[1],
        }
    else:
        found = fitted.test(rng=rng, lr=lr, **options)
        outputs = {"statistic": found.statistic, "pvalue": found.pvalue}
        if found.resamples:
            outputs["resamples"] = found.resamples
        if lr:
            outputs |= {"lr": found.lr, "lr_pvalue": found.lr_pvalue}
    return outputs | estimates | (_intervals(fitted.fit, confidence) if intervals else {})


def ks_table(
    sample: ArrayLike, shared: dict[Any, Any], *, families: Sequence[str] = _TWO_WEIBULLS
) -> dict[str, float]:
    """Kolmogorov–Smirnov from the usual table, as if the parameters had not been estimated."""
    from scipy.stats import kstwo  # Slow to import, and only this procedure needs it.

    fitted, _ = _shared_fit(sample, shared, families)
    distance = fitted.statistic("ks")
    return {"statistic": distance, "pvalue": float(kstwo.sf(distance, fitted.fit.n))}


def chi_square(
    sample: ArrayLike, shared: dict[Any, Any], *, families: Sequence[str] = _TWO_WEIBULLS
) -> dict[str, float]:
    """Pearson's test on about 2n^0.4 equally likely classes, less a degree for each parameter."""
    fit = _shared_fit(sample, shared, families)[0].fit
    classes = min(math.ceil(2 * fit.n**0.4), fit.n // _LEAST_EXPECTED_COUNT)
    degrees = classes - 3 * len(families)
    if degrees < 1:
        raise ValueError(f"{fit.n} values fill too few classes for a chi-square test; raise n")
    z = fit.cdf(sample)
    counts = np.bincount(np.minimum(z * classes, classes - 1).astype(int), minlength=classes)
    statistic = float(np.sum((counts - fit.n / classes) ** 2) * classes / fit.n)
    return {"statistic": statistic, "pvalue": float(special.chdtrc(degrees, statistic))}


def _shared_fit(
    sample: ArrayLike,
    shared: dict[Any, Any],
    families: Sequence[str],
    resolution: float | None = None,
    truncated_at: float | None = None,
) -> tuple[FittedSample, dict[str, float]]:
    """Fit once for all of a replicate's procedures that ask for the same model."""
    key = (__name__, tuple(families), resolution, truncated_at)
    if key not in shared:
        new = FittedSample(
            sample, families=families, resolution=resolution, truncated_at=truncated_at
        )
        flags = {"on_bound": float(new.fit.on_bound), "coincident": float(new.fit.coincident)}
        shared[key] = new, new.fit.parameters | {"loglik": new.fit.loglik} | flags
    fitted, estimates = shared[key]
    if not fitted.fit.converged:
        raise RuntimeError("the search for the maximum likelihood did not converge")
    return fitted, estimates


def _intervals(fit: MixtureFit, confidence: float) -> dict[str, float]:
    """Wald intervals, on the logit scale for weights and the log scale for positive values."""
    outputs: dict[str, float] = {}
    errors, z = fit.standard_errors, float(special.ndtri((1 + confidence) / 2))
    for name, value in fit.parameters.items():
        margins = np.array([-z, z]) * errors[name]
        if name.startswith("weight"):
            ends = special.expit(special.logit(value) + margins / (value * (1 - value)))
        elif name.startswith("mu"):
            ends = value + margins
        else:
            ends = value * np.exp(np.clip(margins / value, -100, 100))
        outputs |= {f"{name}_se": errors[name], f"{name}_lower": ends[0], f"{name}_upper": ends[1]}
    return outputs


def _resamples(resamples: int | None, warp_speed: bool) -> int | None:
    """Warp speed asks for the bootstrap just as `resamples` does."""
    return 1 if warp_speed and resamples is None else resamples


def _check(
    *,
    warp_speed: bool = False,
    intervals: bool = False,
    confidence: float = 0.95,
    lr: bool = False,
    **options: Any,
) -> None:
    """Refuse bad parameters before a study starts, which also compiles what they need."""
    for name, flag in (("warp_speed", warp_speed), ("intervals", intervals), ("lr", lr)):
        if not isinstance(flag, bool):
            raise ValueError(f"{name} must be true or false; got {flag!r}")
    if not (isinstance(confidence, float) and 0 < confidence < 1):
        raise ValueError(f"confidence must lie between 0 and 1, as 0.9 does; got {confidence!r}")
    if lr and warp_speed:
        raise ValueError("lr needs the whole test of each sample, so leave out warp_speed")
    FittedSample.check(**options)


def _revision(
    *,
    statistic: str = "cvm",
    method: str = "auto",
    families: Sequence[str] = _TWO_WEIBULLS,
    resamples: int | None = None,
    resolution: float | None = None,
    truncated_at: float | None = None,
    warp_speed: bool = False,
    **_: Any,
) -> int:
    """2 where `auto` calibrates: in revision 1 it took the bootstrap or `expected`."""
    options = Options(statistic, method, _resamples(resamples, warp_speed))
    return 2 if method == "auto" and options.calibrates(families, resolution, truncated_at) else 1


for _procedure in (gof, ks_table, chi_square):
    vars(_procedure).update(check=_check, prepare=_check)
vars(gof).update(revision=_revision)
