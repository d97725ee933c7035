"""Which values of a recorded series are tested, and how they must be modelled."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from simstudy.gof._basics import (
    Caution,
    Floats,
    Mend,
    Option,
    Part,
    Place,
    SampleError,
    counted,
    number,
)
from simstudy.gof._sample._lattice import MOST_STRAYS, Lattice, step_of
from simstudy.gof._sample._life import Lives, check_lives
from simstudy.gof._sample._oddities import find_far_values, find_pile_ups
from simstudy.gof._sample._tally import Tally


@dataclass(slots=True, eq=False)
class Selection:
    """Each array is in the order of the series, and comes from the one before it."""

    series: Floats
    """As it was recorded, with NaN in its gaps."""
    modelled: Floats
    """Without gaps and calms."""
    kept: Floats
    """After thinning."""
    values: Floats
    """On the steps of the resolution: what is tested."""
    resolution: float | None
    truncated_at: float | None
    thin: int = 1
    zeros: int = 0
    """Left out although no threshold was given."""
    calm_share: float = 0.0
    left_out: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[Caution, ...] = ()
    lives: Lives | None = None
    """What is tested, unless it is a plain sample. The arrays then hold a time for each row."""
    serial: bool = False
    """Whether to allow for dependence between values that are near in the series."""
    sized: bool = True
    """False for a table of shares, whose counts are only in proportion to the true ones."""
    calm_means: tuple[float, float] = (0.0, 0.0)
    """Of the values that were left out as zeros or calms, and of their cubes."""

    @classmethod
    def whole(cls, x: Floats, resolution: float | None, truncated_at: float | None) -> "Selection":
        return cls(x, x, x, x, resolution, truncated_at)

    @classmethod
    def of_series(
        cls, x: Floats, resolution: float | None, truncated_at: float | None
    ) -> "Selection":
        values = x[~gaps] if (gaps := np.isnan(x)).any() else x
        return cls(x, values, values, values, resolution, truncated_at, serial=True)

    @classmethod
    def of_lives(
        cls, lives: Lives, positive: bool, resolution: float | None, truncated_at: float | None
    ) -> "Selection":
        check_lives(lives, positive=positive)
        if lives.is_plain:
            values = lives.repeated()
            return cls(lives.lower, values, values, values, resolution, truncated_at)
        times = lives.times
        return cls(times, times, times, times, resolution, truncated_at, lives=lives)

    @property
    def n(self) -> int:
        return self.values.size if self.lives is None else int(self.lives.counts.sum())


def select(
    series: Floats,
    *,
    positive: bool = True,
    calm_below: float | None = None,
    resolution: float | None = None,
    thin: int = 1,
    lives: Lives | None = None,
    serial: bool = False,
    sized: bool = True,
) -> Selection:
    """Thin, leave out calms and allow for rounding.

    `positive` says that the model has no room for values of zero or less. `lives` has a row for
    each of the series, which are its lower ends.
    """
    present = exact = ~np.isnan(series)
    if positive:
        _refuse_negatives(np.where(series > -math.inf, series, 0.0), calm_below)
    if lives is not None:
        series, exact = _times(lives, positive)
        present = ~np.isnan(series)
    chosen = present & (np.arange(present.size) % thin == 0)
    lattice = None if resolution is None or not exact.any() else _lattice(series[exact], resolution)
    cut = _truncation(series[exact], lattice, calm_below, positive)
    # A unit that is running at age zero is no calm.
    unused = False if lives is None else lives.upper == math.inf
    modelled = present & ((series > 0) | unused if positive else True)
    if cut is not None:
        modelled &= np.where(exact, series >= cut, series > cut)
    units = np.ones(series.size, np.int8) if lives is None else lives.counts
    calms, kept = int(units[chosen & ~modelled].sum()), series[chosen & modelled]
    share = calms / max(int(units[chosen].sum()), 1)
    calm_means = _means(series, lives, chosen & ~modelled) if calms else (0.0, 0.0)
    strays = _strays(series[chosen & modelled & exact], lattice)
    lives = lives and lives.take(chosen & modelled)
    if lives is not None and lives.is_plain:
        kept, lives = lives.repeated(), None
    values = kept if lattice is None else _snap(kept, lattice, positive)
    threshold = None if calm_below is None else cut
    left_out = {
        "thinned out": int((present & ~chosen).sum()),
        "zero" if threshold is None else "calm": int((chosen & ~modelled).sum()),
    }
    return Selection(
        series=series,
        modelled=series[modelled] if thin > 1 else kept,
        kept=kept,
        values=values,
        resolution=resolution,
        truncated_at=cut,
        thin=thin,
        zeros=int((present & ~modelled).sum()) if calm_below is None else 0,
        calm_share=share,
        left_out={reason: count for reason, count in left_out.items() if count},
        notes=(*_calms(calms if sized else None, share, threshold), *strays),
        lives=lives and lives.with_exact(values),
        serial=serial,
        sized=sized,
        calm_means=calm_means,
    )


def _means(series: Floats, lives: Lives | None, rows: NDArray[np.bool_]) -> tuple[float, float]:
    values, counts = series[rows], None if lives is None else lives.counts[rows]
    if lives is not None:
        values = (values + np.maximum(lives.lower[rows], 0.0)) / 2
    with np.errstate(over="ignore"):
        mean, cube = np.average((values, values**3), axis=1, weights=counts).tolist()
    return mean, cube


def _times(lives: Lives, positive: bool) -> tuple[Floats, NDArray[np.bool_]]:
    """Check the rows; return each one's time, or NaN if it has no unit, and which are exact."""
    exact = (lives.lower == lives.upper) & (lives.counts > 0)
    calms = exact & (lives.lower <= 0) & positive
    checked = lives._replace(lower=np.where(calms, np.nan, lives.lower))
    check_lives(checked, positive=positive, gaps=True)
    return np.where(np.isnan(lives.lower) | (lives.counts == 0), np.nan, lives.times), exact


def _refuse_negatives(series: Floats, calm_below: float | None) -> None:
    # A sensor's offset can push a calm a little below zero, but not as far as a code lies.
    places = np.flatnonzero(series < -(calm_below or 0))
    if not places.size:
        return
    levels = np.unique(series[places]).tolist()
    found: list[Part] = [
        f"found {counted(places.size, 'negative value')} (the first is ",
        *(f"{number(series[places[0]])}, on ", Place(int(places[0]))),
        "), but the model is for positive ones. ",
    ]
    if len(levels) <= 3:
        mends = [part for level in levels for part in (" ", Option("missing", level))]
        if len(levels) == places.size:
            mends += ["; if it is a unit that had not failed, ", Option("censored", "negative")]
        raise SampleError(*found, "If that is a code for a missing value, pass", *mends)
    raise SampleError(
        *(*found, "Check ", Option("column"), "; pass ", Option("calm_below")),
        " if they are calms read a little below zero, ",
        *(Option("censored", "negative"), " if they are units that had not failed, or "),
        *(Option("families", ("normal", "normal")), " if the values can really be negative"),
    )


def _lattice(values: Floats, resolution: float) -> Lattice:
    if np.abs(values).max() > 1e12 * resolution:
        raise SampleError(
            Option("resolution", resolution),
            f" is too fine for values as large as {np.abs(values).max():g}. Leave it out, or name ",
            *("that value with ", Option("missing")),
        )
    # Zeros, codes and pile-ups need not keep to the lattice of the measurements.
    tally = Tally.of(values).without([0.0])
    tally = tally.without(find_far_values(tally))
    tally = tally.without(find_pile_ups(tally))
    usual = np.repeat(tally.levels, tally.counts.astype(np.intp))
    lattice = Lattice.through(usual, resolution)
    if usual.size and (share := lattice.strays(usual).mean()) > MOST_STRAYS:
        step = step_of(tally)
        raise SampleError(
            f"the values do not go in steps of {number(resolution)}: {share:.0%} of them lie ",
            *("between the steps. ", Option("resolution"), " is the step to which they were "),
            *("rounded, so ", "leave it out" if step is None else Mend("resolution", step)),
        )
    # A step that is slightly off can still fit the commonest values, from an odd origin.
    if usual.size and lattice.offset and (step := step_of(tally)) is not None:
        nearly = 0.005 < abs(step / resolution - 1) < 0.1
        if nearly and Lattice.through(usual, step).offset == 0:
            raise SampleError(
                f"the values go in steps of {number(step)}, not {number(resolution)}, so ",
                Mend("resolution", step),
            )
    return lattice


def _truncation(
    values: Floats, lattice: Lattice | None, calm_below: float | None, positive: bool
) -> float | None:
    """Where the kept values start. Rounded values are kept or left out by whole intervals."""
    if lattice is None:
        return calm_below
    if calm_below is None:
        zeros_left_out = positive and lattice.offset == 0 and (values == 0).any()
        return lattice.step / 2 if zeros_left_out else None
    first = math.ceil((calm_below - lattice.offset) / lattice.step - 1e-6)
    # 2.1 m/s stands for 4 knots, or 2.058, and is not below a threshold of 2.1.
    previous = values[lattice.index(values) == first - 1]
    if previous.size and np.median(previous) >= calm_below:
        first -= 1
    edge = float(f"{lattice.lower_edge(first):.12g}")
    if edge > 0:
        return edge
    return lattice.lower_edge(first + 1) if lattice.offset == 0 else None


def _snap(values: Floats, lattice: Lattice, positive: bool) -> Floats:
    nearest = lattice.nearest(values)
    if not positive:
        return nearest
    # Positive values in the interval around zero must stay positive.
    return np.where(nearest > 0, nearest, np.minimum(values, lattice.step / 8))


def _calms(calms: int | None, share: float, cut: float | None) -> Iterator[Caution]:
    if share:
        noun = "zero" if cut is None else "value"
        what = f"the {noun}s" if calms is None else counted(calms, noun)
        what += "" if cut is None else f" below {cut:g}"
        percent = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
        note = f"Left out {what} ({percent} of the values). The fit describes the rest only."
        yield Caution(note, kind="calms", undermines=False)


def _strays(values: Floats, lattice: Lattice | None) -> Iterator[Caution]:
    if lattice and (strays := int(lattice.strays(values).sum())):
        yield Caution(
            f"Moved {counted(strays, 'value')} from between the steps of {number(lattice.step)} "
            "to the nearest step.",
            kind="off_step",
            undermines=False,
        )
