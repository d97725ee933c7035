"""Life data as a caller gives them, a row at a time, and the rows that cannot be."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simstudy.gof._basics import (
    Floats,
    InputError,
    Option,
    Part,
    Place,
    SampleError,
    X,
    as_vector,
    check_size,
    number,
)

# Up to this many counted values are written out one by one, which costs less than their fit.
_MOST_TO_REPEAT = 100_000
_MOST_UNITS = 1e12


class Lives(NamedTuple):
    """`counts` units, each seen from the age `entry`, failed in (lower, upper], or at both."""

    lower: Floats
    upper: Floats
    counts: Floats
    entry: Floats

    def take(self, rows: NDArray[np.bool_]) -> "Lives":
        return Lives(self.lower[rows], self.upper[rows], self.counts[rows], self.entry[rows])

    @property
    def times(self) -> Floats:
        """One for each row: when it failed, was found failed, or was last seen running."""
        return np.where(self.upper < math.inf, self.upper, self.lower)

    @property
    def is_plain(self) -> bool:
        """Whether it is an ordinary sample, once each value is repeated by its count."""
        return bool(
            (self.lower == self.upper).all()
            and self.entry.max(initial=-math.inf) == -math.inf
            and self.counts.sum() <= max(_MOST_TO_REPEAT, self.counts.size)
        )

    def with_exact(self, times: Floats) -> "Lives":
        """Move each exact failure to its row's place in `times`."""
        exact = self.lower == self.upper
        lower, upper = (np.where(exact, times, end) for end in (self.lower, self.upper))
        return self._replace(lower=lower, upper=upper)

    def repeated(self) -> Floats:
        return np.repeat(self.lower, self.counts.astype(np.int64))


def lives_of(
    x: Any,
    censored: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> Lives | None:
    """None if `x` is an ordinary sample with nothing beside it."""
    alone = censored is None and upper is None and counts is None and entry is None
    if hasattr(x, "num_censored"):
        if not alone:
            raise InputError(
                "a CensoredData keeps no order of its rows, so it takes no censored, upper, "
                "counts or entry; give x as an array"
            )
        # SciPy offers no public way to read one.
        x, upper = (
            np.concatenate([x._uncensored, x._interval[:, 0], x._right, x._left - math.inf]),
            np.concatenate([x._uncensored, x._interval[:, 1], x._right + math.inf, x._left]),
        )
    elif alone:
        return None
    lower = as_vector(x, "x")
    check_size(lower)
    ends = lower if upper is None else _beside(lower, upper, "upper")
    if censored is not None:
        ends = np.where(_flags(lower, censored), math.inf, ends)
    ages = np.zeros(lower.size) if entry is None else _beside(lower, entry, "entry")
    return Lives(
        lower,
        ends,
        np.ones(lower.size) if counts is None else _beside(lower, counts, "counts"),
        np.where(ages == 0, -math.inf, ages),
    )


def _beside(x: Floats, values: ArrayLike, name: str) -> Floats:
    found = as_vector(values, name)
    if found.size != x.size:
        raise SampleError(f"{name} has {found.size:,} values and x has {x.size:,}; give one a row")
    return found


def _flags(x: Floats, censored: ArrayLike) -> NDArray[np.bool_]:
    given = np.asarray(censored)
    flags = _beside(x, given.astype(float) if given.dtype == bool else censored, "censored")
    if (odd := flags[(flags != 0) & (flags != 1)]).size:
        raise SampleError(
            f"censored must be true or 1 for a unit that had not failed and false or 0 for one "
            f"that had, but holds {number(odd[0])}; give other kinds of censoring by upper"
        )
    return flags.astype(bool)


def check_lives(lives: Lives, *, positive: bool, gaps: bool = False) -> None:
    """Refuse the first impossible row. With `gaps`, pass over those with NaN for a value."""
    lower, upper, counts, entry = lives
    least = 0.0 if positive else -math.inf
    whole = (counts >= 0) & (counts <= _MOST_UNITS) & (counts == np.floor(counts))
    rules: list[tuple[NDArray[np.bool_], str]] = [
        (~(lower < math.inf), "has the value {0}; remove it"),
        (np.isnan(upper), "has an upper end of nan; give inf for a unit that had not failed"),
        ((lower < least) & (lower > -math.inf), "has the negative time {0}; mend or remove it"),
        (upper < lower, "has an upper end, {1}, below its lower end, {0}; mend or swap them"),
        (upper <= least, "failed at {1}, which the families cannot produce; remove it"),
        (~whole, "has a count of {2}; counts must be whole numbers, from 0 to 1e12"),
        (~(entry >= least) & (entry != -math.inf), "has an age at entry of {3}; mend it"),
        (
            (entry > lives.times) | ((entry == upper) & (lower < upper)),
            "enters at {3}, after its exit at {4}; mend one of the two",
        ),
    ]
    present = ~np.isnan(lower) if gaps else np.ones(lower.size, bool)
    suspect = np.logical_or.reduce([broken for broken, _ in rules]) & present
    for broken, problem in rules if suspect.any() else ():
        if (rows := (broken & present).nonzero()[0]).size:
            row = int(rows[0])
            parts: list[Part] = [Place(row), " "]
            parts.append(problem.format(*(number(column[row]) for column in (*lives, lives.times))))
            raise SampleError(*parts, f" ({rows.size:,} rows are like it)" * (rows.size > 1))
    if not counts[present & (upper < math.inf)].any():
        first: list[Part] = [" (from ", Place(int(present.argmax())), ")"] if present.any() else []
        raise SampleError(
            *("no unit of ", X, *first, " failed, so there is nothing to fit; check that "),
            *(Option("censored"), " marks the units that had not failed"),
        )
