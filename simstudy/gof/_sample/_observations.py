"""A sample as the likelihood sees it: sorted, on the families' scale, and centred."""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simstudy.gof._basics import (
    Floats,
    Option,
    SampleError,
    X,
    as_vector,
    check_distinct,
    check_number,
    check_size,
    check_sorted,
)
from simstudy.gof._numerics import sort

_NO_EDGES = np.empty(0)
_THIS_AND_NEXT = np.array([[0.0], [1.0]])
# Most samples share these counts, which spares each the page faults of a new array.
_ONES = np.ones(2**16)
# Whole knots printed as tenths of m/s stray a tenth of a step; unrounded values stray up to half.
_OFF_LATTICE = 0.3


class Data(NamedTuple):
    """What compiled code needs. `lower` and `upper` are empty unless the values were rounded."""

    y: Floats
    counts: Floats
    lower: Floats
    upper: Floats
    floor: float
    n: float


@dataclass(frozen=True, slots=True)
class Axis:
    """How values are recorded, and the map from x to y."""

    logarithmic: bool
    centre: float
    truncated_at: float | None = None
    resolution: float | None = None
    origin: float = 0.0
    """One of the values to which the rest were rounded."""

    def to_y(self, x: Floats) -> Floats:
        if not self.logarithmic:
            return x - self.centre
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(x, 0.0)) - self.centre

    def to_x(self, y: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(y + self.centre) if self.logarithmic else y + self.centre

    @property
    def floor(self) -> float:
        """The y below which nothing is observed."""
        if self.truncated_at is None:
            return -math.inf
        if not self.logarithmic:
            return self.truncated_at - self.centre
        return math.log(self.truncated_at) - self.centre if self.truncated_at > 0 else -math.inf

    def steps(self, x: Floats) -> Floats:
        """Count whole steps from the origin to the nearest recorded value."""
        assert self.resolution is not None
        return np.rint((x - self.origin) / self.resolution)

    def lower_edges(self, steps: Floats) -> Floats:
        """The y at which the rounding intervals of these steps begin."""
        assert self.resolution is not None
        x = self.origin + (steps - 0.5) * self.resolution
        return np.maximum(self.to_y(x), self.floor)


@dataclass(frozen=True, slots=True)
class Observations:
    axis: Axis
    data: Data
    distinct: int


def check_recording(resolution: float | None, truncated_at: float | None) -> None:
    if resolution is not None:
        check_number("resolution", resolution, positive=True)
    if truncated_at is not None:
        check_number("truncated_at", truncated_at)


def sorted_sample(values: Floats, *, positive: bool) -> Floats:
    check_size(values)
    ordered = sort(values)
    check_sorted(ordered, positive=positive)
    return ordered


def runs(ordered: Floats, counts: Floats | None = None) -> tuple[Floats, Floats]:
    """The distinct ones of some sorted values, and the count of each."""
    changes = np.ones(ordered.size + 1, bool)
    np.not_equal(ordered[1:], ordered[:-1], out=changes[1:-1])
    edges = changes.nonzero()[0]
    totals = edges[1:] - edges[:-1] if counts is None else np.add.reduceat(counts, edges[:-1])
    return ordered[edges[:-1]], totals.astype(np.float64)


def observe(
    x: ArrayLike, logarithmic: bool, resolution: float | None, truncated_at: float | None
) -> Observations:
    """Check a caller's sample and prepare it."""
    values = sorted_sample(as_vector(x, "x"), positive=logarithmic)
    return observe_sorted(values, logarithmic, resolution, truncated_at)


def observe_sorted(
    values: Floats, logarithmic: bool, resolution: float | None, truncated_at: float | None
) -> Observations:
    check_recording(resolution, truncated_at)
    if truncated_at is not None and (below := int(np.searchsorted(values, truncated_at))):
        floor = Option("truncated_at", truncated_at)
        raise SampleError(X, f" has {below:,} values below ", floor, "; remove these")
    median = float(values[values.size // 2])
    centre = math.log(median) if logarithmic else median
    if not logarithmic and values[-1] / 2 - values[0] / 2 > 1e150:
        raise SampleError(X, " spans more than 1e150, so that its variance overflows; rescale it")
    if resolution is None:
        axis = Axis(logarithmic, centre, truncated_at)
        y = np.log(values) if logarithmic else values.copy()
        y -= centre
        observations = exact(axis, y)
    else:
        levels, counts = runs(values)
        origin = _lattice_origin(levels, counts, resolution, median)
        axis = Axis(logarithmic, centre, truncated_at, resolution, origin)
        observations = rounded(axis, *runs(axis.steps(levels), counts))
        if (observations.data.upper <= observations.data.lower).any():
            raise SampleError(
                *("with ", Option("resolution", resolution), ", the least value of ", X),
                " stands for an interval that is wholly below zero or ",
                *(Option("truncated_at"), "; remove the values that round to it"),
            )
    check_distinct(observations.distinct, values.size)
    return observations


def ones(size: int) -> Floats:
    return _ONES[:size] if size <= _ONES.size else np.ones(size)


def exact(axis: Axis, y: Floats) -> Observations:
    """Prepare sorted, unrounded values."""
    data = Data(y, ones(y.size), _NO_EDGES, _NO_EDGES, axis.floor, float(y.size))
    return Observations(axis, data, 1 + int(np.count_nonzero(y[1:] != y[:-1])))


def rounded(axis: Axis, steps: Floats, counts: Floats) -> Observations:
    """Prepare rounded values from their distinct steps, in order, and how often each occurs."""
    lower, upper = axis.lower_edges(steps + _THIS_AND_NEXT)
    middle = (lower + upper) / 2
    if lower[0] == -math.inf:
        middle = np.where(np.isfinite(lower), middle, upper - math.log(2))
    data = Data(middle, counts, lower, upper, axis.floor, float(counts.sum()))
    return Observations(axis, data, steps.size)


def _lattice_origin(values: Floats, counts: Floats, resolution: float, median: float) -> float:
    """Find the a for which the values lie nearest to a + k·resolution."""
    if max(abs(values[0]), abs(values[-1])) > 1e12 * resolution:
        raise SampleError(
            Option("resolution", resolution), " is too fine to matter for ", X, "; leave it out"
        )
    turns = (values - median) / resolution
    shift = cmath.phase(np.exp(2j * math.pi * turns) @ counts) / (2 * math.pi)
    turns -= shift
    if strays := counts @ (np.abs(turns - np.rint(turns)) > _OFF_LATTICE):
        raise SampleError(
            f"{strays:,.0f} of {counts.sum():,.0f} values do not lie on steps of {resolution}; "
            "give the step to which the values were rounded as ",
            Option("resolution"),
        )
    origin = median + shift * resolution
    # Steps that nearly pass through zero are taken to do so: that is how instruments round.
    nearest = round(origin / resolution) * resolution
    return nearest if abs(origin - nearest) < 0.05 * resolution else origin
