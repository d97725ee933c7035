"""Whether a misfit matters: its size, in the terms that the fit will be used for."""

import math
from typing import NamedTuple

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._fit._record import MixtureFit
from simstudy.gof._sample import Selection


class Summary(NamedTuple):
    """Of the data or of a fit. The means take in the calms, as they were recorded."""

    largest_error: float
    """Of the distribution function of the values that were fitted."""
    mean: float
    mean_cube: float


def summarise(selection: Selection, fit: MixtureFit | None = None) -> Summary:
    """Without a fit, the data's own; a value in a class then counts as the class's middle."""
    powers, lives, share = np.array([[1], [3]]), selection.lives, selection.calm_share
    with np.errstate(over="ignore", invalid="ignore"):
        if fit is not None:
            fitted = np.array([fit.moment(1), fit.moment(3)])
        elif lives is None:
            fitted = np.array([selection.kept.mean(), (selection.kept**2 * selection.kept).mean()])
        else:
            fitted = ((lives.lower + lives.upper) / 2) ** powers @ lives.counts / selection.n
        mean, cube = (share * np.array(selection.calm_means) + (1 - share) * fitted).tolist()
    return Summary(math.nan if fit is None else _largest_error(selection, fit), mean, cube)


def _largest_error(selection: Selection, fit: MixtureFit) -> float:
    if (lives := selection.lives) is not None:
        order = lives.upper.argsort()
        edges, counted = lives.upper[order], lives.counts[order].cumsum()
        seen: Floats = counted[edges.searchsorted(edges, "right") - 1] / counted[-1]
        return float(np.abs(seen - fit.cdf(edges)).max())
    mixture, data = fit._mixture, fit._estimate.observations.data
    after = data.counts.cumsum() / data.n
    starts, ends = (data.lower, data.upper) if data.lower.size else (data.y, data.y)
    below = np.where(starts > -math.inf, mixture.tails(starts)[0], 0.0)
    return float(
        max((after - mixture.tails(ends)[0]).max(), (below - after + data.counts / data.n).max())
    )
