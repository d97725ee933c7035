"""A fit as callers see it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simstudy.gof._basics import Floats, InputError, Option, check_number, expit
from simstudy.gof._fit._parameters import component_parameters, jacobian_of, named_parameters
from simstudy.gof._fitting import (
    COINCIDENT,
    INTERIOR,
    NEVER_FAILS,
    ON_BOUND,
    UNFINISHED,
    Estimate,
    hessian,
)
from simstudy.gof._model import NEVER, Mixture
from simstudy.gof._sample import (
    Lifetimes,
    as_lifetimes,
    empirical,
    lives_of,
)
from simstudy.gof._serial import Memory


@dataclass(frozen=True, slots=True)
class MixtureFit:
    """A fitted mixture. Components of one family are ordered by scale (normals by mean).

    `shapes` and `scales` are those of `scipy.stats`; a normal has no shape, so it has NaN.
    `weight` is the first component's. `on_bound` says that there was no regular maximum and the
    fit lies on a limit of the regular region; `coincident`, that no mixture beats one component.
    `n` counts units, of which `censored` had not failed. A component that never fails has an
    infinite scale and a shape of NaN.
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
    _estimate: Estimate = field(repr=False, compare=False)
    _order: tuple[int, ...] = field(repr=False, compare=False)
    _memory: Memory | None = field(repr=False, compare=False)

    @property
    def effective_n(self) -> float:
        """How many independent values a `serial` sample is worth; `n` for any other."""
        if self._memory is not None:
            return self._memory.effective_n
        return float(self.n) if self._estimate.observations.sized else math.nan

    @property
    def _mixture(self) -> Mixture:
        return self._estimate.mixture

    @property
    def censored(self) -> int:
        return self.n - int(self._estimate.observations.data.failures)

    @property
    def determined(self) -> bool:
        """False if life data have too few failures or inspections to settle the parameters."""
        return not self._estimate.shortfall

    @property
    def parameters(self) -> dict[str, float]:
        """The estimates under each family's own names: shape_1, scale_1, weight_1, shape_2, …"""
        return named_parameters(self._mixture, self._order)

    @property
    def standard_errors(self) -> dict[str, float]:
        """From the observed information, in a sandwich if `serial`; NaN off a regular maximum."""
        names = list(self.parameters)
        regular = self._estimate.ending in (INTERIOR, NEVER_FAILS)
        if not (regular and self.determined and self._estimate.observations.sized):
            return dict.fromkeys(names, math.nan)
        free = [i for i in range(self._parameter_count) if i // 2 != self._mixture.absent]
        jacobian = jacobian_of(self._mixture, self._order)[:, free]
        information = -hessian(self._estimate.slopes)[np.ix_(free, free)]
        with np.errstate(all="ignore"):
            unit = np.abs(jacobian).max(axis=1, keepdims=True)
            solved = np.linalg.solve(information, (jacobian / unit).T)
            if self._memory is None:
                variances = np.sum(jacobian / unit * solved.T, axis=1)
            else:
                variances = np.mean((solved.T @ self._memory.score_swings()[free]) ** 2, axis=1)
            errors = unit[:, 0] * np.sqrt(variances)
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
        return self._tail(x, 0)

    def sf(self, x: ArrayLike) -> Floats:
        """The reliability at age x: 1 − `cdf`, but accurate where it is small."""
        return self._tail(x, 1)

    def _tail(self, x: ArrayLike, side: int) -> Floats:
        points = np.asarray(x, dtype=np.float64)
        y = self._mixture.axis.to_y(points.ravel())
        ends = np.heaviside(-y if side else y, 0.0)
        return np.where(np.isfinite(y), self._mixture.tails(y)[side], ends).reshape(points.shape)

    def ppf(self, q: ArrayLike) -> Floats:
        """The age by which the share q has failed; B10 is `ppf(0.1)`."""
        shares, axis = np.asarray(q, dtype=np.float64), self._mixture.axis
        flat = shares.ravel()
        inner = (flat > 0) & (flat < 1)
        y = np.where(flat == 0, axis.floor, np.where(flat == 1, math.inf, math.nan))
        y[inner] = self._mixture.quantile(np.maximum(flat[inner], 2.0**-53))
        return axis.to_x(y).reshape(shares.shape)

    def hazard(self, x: ArrayLike) -> Floats:
        """The failure rate of the survivors; NaN where fewer than 1e-270 of the units are left."""
        left = self.sf(x)
        return np.asarray(self.pdf(x) / np.where(left > 1e-270, left, math.nan))

    def moment(self, k: float) -> float:
        """The mean of xᵏ, for k > 0; the mean life is `moment(1)`."""
        check_number("k", k, positive=True)
        if not self._mixture.axis.logarithmic and k % 1:
            raise InputError(Option("k"), f" must be whole for normal components; got {k!r}")
        return self._mixture.moment(k)

    def rvs(self, size: int | tuple[int, ...] = 1, rng: Any = None) -> Floats:
        """Draws from the fit. `rng` is a seed or a generator."""
        rng, mixture = np.random.default_rng(rng), self._mixture
        y = rng.permutation(mixture.values(mixture.draw_lots(int(np.prod(size)), rng)))
        return mixture.axis.to_x(np.where(y < NEVER / 2, y, math.inf)).reshape(size)

    def membership(
        self, x: ArrayLike, *, censored: ArrayLike | None = None, upper: ArrayLike | None = None
    ) -> Floats:
        """Each unit's chance of belonging to each component, along the last axis."""
        points, axis = np.asarray(x, dtype=np.float64), self._mixture.axis
        lives = lives_of(points.ravel(), censored, upper)
        ends = [axis.to_y(end) for end in ((points.ravel(),) if lives is None else lives[:2])]
        chances = self._mixture.membership(*ends)[list(self._order)]
        chances[:, np.isnan(ends[0])] = math.nan
        return chances.T.reshape(*points.shape, len(self._order))

    def quantile_interval(self, q: float, confidence: float = 0.95) -> tuple[float, float]:
        """The interval of `ppf(q)`, which holds where the components overlap.

        It is the likelihood ratio's, or if `serial`, that of the share below the quantile.
        """
        _check_share("q", q)
        _check_share("confidence", confidence)
        if not (self.converged and self._estimate.observations.sized):
            return math.nan, math.nan
        ends = (self._memory or self._estimate.profile()).quantile(q, confidence)
        lower, upper = self._mixture.axis.to_x(np.maximum(ends, self._mixture.axis.floor)).tolist()
        return lower, upper

    def sf_interval(self, x: float, confidence: float = 0.95) -> tuple[float, float]:
        """The interval of `sf(x)`, of the same kind as `quantile_interval`."""
        check_number("x", x)
        _check_share("confidence", confidence)
        if (y := self._mixture.axis.to_y(np.array([x], float)).item()) <= self._mixture.axis.floor:
            return 1.0, 1.0
        if not (self.converged and self._estimate.observations.sized):
            return math.nan, math.nan
        logits = np.array((self._memory or self._estimate.profile()).share(y, confidence))
        upper, lower = expit(-logits).tolist()
        return lower, upper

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
        units = f"units, {self.censored:,} of them censored" if self.censored else "values"
        if self._memory is not None:
            units += f" in time order, worth about {float(f'{self.effective_n:.2g}'):,.0f}"
        lines = [f"Maximum likelihood fit of {self._mixture.model.label} to {self.n:,} {units}"]
        for name, value in self.parameters.items():
            error = f"(s.e. {errors[name]:.3g})" if math.isfinite(errors[name]) else ""
            lines.append(f"  {name:<15}{value:<11.5g}{error}".rstrip())
        lines.append(f"  {'log-likelihood':<15}{self.loglik:.4f}")
        flaws = {
            "The search did not converge.": not self.converged,
            "The fit lies on a bound.": self.on_bound,
            "The components coincide.": self.coincident,
            "One component never fails.": self._mixture.absent is not None,
            f"The data do not determine it: {self._estimate.shortfall}.": not self.determined,
        }
        return "\n".join(lines + [flaw for flaw, present in flaws.items() if present])


def empirical_steps(fit: MixtureFit) -> tuple[Floats, Floats]:
    """The Kaplan–Meier or Turnbull estimate: where it rises, and to what.

    Before enough units had entered, it borrows the share that had failed from the fit.
    """
    mixture, steps = fit._mixture, empirical(as_lifetimes(fit._estimate.observations))
    start = mixture.tails(np.array([steps.origin]))[1] if steps.origin > -math.inf else 1.0
    rises = (np.diff(steps.below, prepend=0.0) > 1e-2 / fit.n) & (steps.y < math.inf)
    return mixture.axis.to_x(steps.y[rises]), 1 - start * (1 - steps.below[rises])


def _check_share(name: str, value: float) -> None:
    check_number(name, value)
    if not 1e-9 <= value <= 1 - 1e-9:
        raise InputError(Option(name), f" must lie between 0 and 1, as 0.1 does; got {value!r}")


def describe(fitted: Estimate, memory: Memory | None) -> MixtureFit:
    """Restate an estimate in the caller's units and the customary parameters."""
    mixture = fitted.mixture
    model, axis, data = mixture.model, mixture.axis, fitted.observations.data
    parameters = component_parameters(mixture)
    shaped = [f.shape_and_scale(*pair) for f, pair in zip(model.families, parameters, strict=True)]
    order = tuple(range(len(shaped)))
    if model.alike:
        keys = [scale for _, scale in shaped] if model.logarithmic else [p[0] for p in parameters]
        order = (1, 0) if keys[1] < keys[0] else order
    loglik = fitted.loglik
    if model.logarithmic and isinstance(fitted.observations, Lifetimes):
        loglik -= float(data.counts @ (data.y + axis.centre))
    elif model.logarithmic and axis.resolution is None:
        loglik -= float(data.y.sum()) + data.n * axis.centre
    return MixtureFit(
        families=model.names,
        n=fitted.n,
        shapes=tuple(shaped[k][0] for k in order),
        scales=tuple(shaped[k][1] for k in order),
        weight=mixture.weights[order[0]],
        loglik=loglik if fitted.observations.sized else math.nan,
        converged=fitted.ending != UNFINISHED,
        on_bound=fitted.ending == ON_BOUND,
        coincident=fitted.ending == COINCIDENT,
        _estimate=fitted,
        _order=order,
        _memory=memory,
    )
