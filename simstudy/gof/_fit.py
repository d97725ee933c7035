"""`fit_mixture`, and the record that it returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from simstudy.gof._basics import Floats
from simstudy.gof._fitting import (
    COINCIDENT,
    INTERIOR,
    ON_BOUND,
    UNFINISHED,
    Estimate,
    estimate,
    hessian,
)
from simstudy.gof._model import Mixture, model_of
from simstudy.gof._sample import observe

TWO_WEIBULLS = ("weibull", "weibull")


@dataclass(frozen=True, slots=True)
class MixtureFit:
    """A fitted mixture. Components of one family are ordered by scale (normals by mean).

    `shapes` and `scales` are those of `scipy.stats`; a normal has no shape, so it has NaN.
    `weight` is the first component's. `on_bound` says that there was no regular maximum and the
    fit lies on a limit of the regular region; `coincident`, that no mixture beats one component.
    """

    families: tuple[str, ...]
    n: int
    shapes: tuple[float, ...]
    scales: tuple[float, ...]
    weight: float
    loglik: float
    converged: bool
    on_bound: bool
    coincident: bool
    _mixture: Mixture = field(repr=False, compare=False)
    _order: tuple[int, ...] = field(repr=False, compare=False)
    _slopes: Floats | None = field(repr=False, compare=False)

    @property
    def parameters(self) -> dict[str, float]:
        """The estimates under each family's own names: shape_1, scale_1, weight_1, shape_2, …"""
        return _named_parameters(self._mixture, self._order)

    @property
    def standard_errors(self) -> dict[str, float]:
        """From the observed information; NaN unless the fit is a regular maximum."""
        names = list(self.parameters)
        if self._slopes is None:
            return dict.fromkeys(names, math.nan)
        size = self._parameter_count
        jacobian = _jacobian(self._mixture, self._order)[:, :size]
        with np.errstate(all="ignore"):
            unit = np.abs(jacobian).max(axis=1, keepdims=True)
            solved = np.linalg.solve(-hessian(self._slopes)[:size, :size], (jacobian / unit).T)
            errors = unit[:, 0] * np.sqrt(np.sum(jacobian / unit * solved.T, axis=1))
        return dict(zip(names, errors.tolist(), strict=True))

    @property
    def aic(self) -> float:
        return 2 * self._parameter_count - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(self.n) * self._parameter_count - 2 * self.loglik

    @property
    def _parameter_count(self) -> int:
        return 3 * len(self.families) - 1

    def cdf(self, x: ArrayLike) -> Floats:
        """The fitted distribution function, conditional on any truncation."""
        points = np.asarray(x, dtype=np.float64)
        y = self._mixture.axis.to_y(points.ravel())
        below = np.where(np.isfinite(y), self._mixture.tails(y)[0], np.heaviside(y, 0.0))
        return below.reshape(points.shape)

    def pdf(self, x: ArrayLike) -> Floats:
        """The fitted density, conditional on any truncation."""
        density: Floats = self.component_pdfs(x).sum(axis=0)
        return density

    def component_pdfs(self, x: ArrayLike) -> Floats:
        """Each component's part of `pdf`, along the first axis."""
        points = np.asarray(x, dtype=np.float64)
        flat, axis = points.ravel(), self._mixture.axis
        densities = self._mixture.component_densities(axis.to_y(flat))[list(self._order)]
        if axis.logarithmic:
            densities /= np.where(flat > 0, flat, 1.0)
        densities[:, np.isnan(flat)] = math.nan
        return densities.reshape(-1, *points.shape)

    def __str__(self) -> str:
        errors = self.standard_errors
        lines = [f"Maximum likelihood fit of {self._mixture.model.label} to {self.n:,} values"]
        for name, value in self.parameters.items():
            error = f"(s.e. {errors[name]:.3g})" if math.isfinite(errors[name]) else ""
            lines.append(f"  {name:<15}{value:<11.5g}{error}".rstrip())
        lines.append(f"  {'log-likelihood':<15}{self.loglik:.4f}")
        flaws = {
            "The search did not converge.": not self.converged,
            "The fit lies on a bound.": self.on_bound,
            "The components coincide.": self.coincident,
        }
        return "\n".join(lines + [flaw for flaw, present in flaws.items() if present])


def fit_mixture(
    x: ArrayLike,
    *,
    families: Sequence[str] = TWO_WEIBULLS,
    resolution: float | None = None,
    truncated_at: float | None = None,
) -> MixtureFit:
    """Fit a mixture by maximum likelihood, and return the highest regular maximum.

    Args:
        x: The sample: a list, array or Series of at least ten values.
        families: One or two of "weibull", "lognormal" and "gamma"; or "normal" once or twice.
        resolution: The step to which the values were rounded. Each then stands for its interval.
        truncated_at: The value below which nothing could be observed.

    Raises:
        SampleError: The sample has values that the families cannot produce, or too few.
    """
    model = model_of(families)
    return describe(estimate(observe(x, model.logarithmic, resolution, truncated_at), model))


def describe(fitted: Estimate) -> MixtureFit:
    """Restate an estimate in the caller's units and the customary parameters."""
    mixture = fitted.mixture
    model, axis, data = mixture.model, mixture.axis, fitted.observations.data
    parameters = _component_parameters(mixture)
    shaped = [f.shape_and_scale(*pair) for f, pair in zip(model.families, parameters, strict=True)]
    order = tuple(range(len(shaped)))
    if model.alike:
        keys = [scale for _, scale in shaped] if model.logarithmic else [p[0] for p in parameters]
        order = (1, 0) if keys[1] < keys[0] else order
    loglik = fitted.loglik
    if model.logarithmic and axis.resolution is None:
        loglik -= float(data.y.sum()) + data.n * axis.centre
    return MixtureFit(
        families=model.names,
        n=fitted.n,
        shapes=tuple(shaped[k][0] for k in order),
        scales=tuple(shaped[k][1] for k in order),
        weight=mixture.weights[order[0]],
        loglik=loglik,
        converged=fitted.ending != UNFINISHED,
        on_bound=fitted.ending == ON_BOUND,
        coincident=fitted.ending == COINCIDENT,
        _mixture=mixture,
        _order=order,
        _slopes=fitted.slopes if fitted.ending == INTERIOR else None,
    )


def _component_parameters(mixture: Mixture) -> list[tuple[float, float]]:
    theta, centre = mixture.theta.tolist(), mixture.axis.centre
    return [
        family.parameters(theta[2 * k] + centre, theta[2 * k + 1])
        for k, family in enumerate(mixture.model.families)
    ]


def _named_parameters(mixture: Mixture, order: tuple[int, ...]) -> dict[str, float]:
    families, parameters = mixture.model.families, _component_parameters(mixture)
    if len(order) == 1:
        return dict(zip(families[0].parameter_names, parameters[0], strict=True))
    named = {}
    for number, k in enumerate(order, start=1):
        for name, value in zip(families[k].parameter_names, parameters[k], strict=True):
            named[f"{name}_{number}"] = value
        named[f"weight_{number}"] = mixture.weights[k]
    return named


def _jacobian(mixture: Mixture, order: tuple[int, ...]) -> Floats:
    """Differentiate the named parameters in θ, with locations per standard deviation."""
    step, theta = 1e-4, mixture.theta
    units = [math.exp(-theta[1]), 1.0, math.exp(-theta[3]), 1.0, 1.0]

    def at(shifted: Floats) -> list[float]:
        return list(
            _named_parameters(Mixture(mixture.model, mixture.axis, shifted), order).values()
        )

    shifts = step * np.diag(units)
    up, down = (np.array([at(row) for row in rows]) for rows in (theta + shifts, theta - shifts))
    with np.errstate(invalid="ignore"):
        jacobian: Floats = (up - down).T / (2 * step)
    return jacobian
