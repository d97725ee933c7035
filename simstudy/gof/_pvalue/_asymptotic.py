"""A fit's statistic, and its p-value from the limiting distribution."""

from typing import NamedTuple

from simstudy.gof._basics import Floats
from simstudy.gof._fitting import Estimate
from simstudy.gof._pvalue._grid import RoundingEdges, paper_grid_eigenvalues
from simstudy.gof._pvalue._life import Distance
from simstudy.gof._pvalue._spectrum import converged_eigenvalues
from simstudy.gof._pvalue._statistics import Statistic
from simstudy.gof._pvalue._tail import upper_tail
from simstudy.gof._sample import Lifetimes


class Limit(NamedTuple):
    statistic: float
    pvalue: float
    eigenvalues: Floats


def statistic_of(fitted: Estimate, statistic: Statistic) -> float:
    if isinstance(fitted.observations, Lifetimes):
        return Distance.of(fitted.mixture, fitted.observations).statistic(statistic)
    if fitted.mixture.axis.resolution is not None:
        return RoundingEdges.of(fitted).statistic(statistic)
    return statistic.compute(*fitted.mixture.tails(fitted.observations.data.y))


def limit_of(
    fitted: Estimate,
    statistic: Statistic,
    *,
    observed: bool = False,
    grid_size: int | None = None,
    keep_negatives: bool = False,
) -> Limit:
    """Refer a quadratic statistic to its weighted χ² sum, by Fisher's information or `observed`."""
    form = statistic.quadratic
    assert form is not None
    information = fitted.observed_information() if observed else None
    if isinstance(fitted.observations, Lifetimes):
        distance = Distance.of(fitted.mixture, fitted.observations)
        value, weights = distance.statistic(statistic), distance.eigenvalues(form)
    elif fitted.mixture.axis.resolution is not None:
        edges = RoundingEdges.of(fitted)
        value, weights = edges.statistic(statistic), edges.eigenvalues(form, information)
    elif grid_size is not None:
        value = statistic_of(fitted, statistic)
        weights = paper_grid_eigenvalues(fitted, form, grid_size)
    else:
        value = statistic_of(fitted, statistic)
        weights = converged_eigenvalues(fitted.mixture, form, information)
    if not keep_negatives:
        weights = weights[weights > 0]
    return Limit(value, upper_tail(value, weights), weights)
