"""Turn a column into the sample to test, and check it against the test's assumptions."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from simstudy.gof._sample._dependence import report_copies, report_dependence
from simstudy.datafile._errors import DataFileError, counted, flag, number
from simstudy.gof._sample._lattice import MOST_STRAYS, Lattice, find_step
from simstudy.gof._sample._oddities import (
    find_far_values,
    find_pile_ups,
    report_far_values,
    report_gap_above_zero,
    report_pile_ups,
    report_ties,
)
from simstudy.datafile._records import Column, Finding, Floats, Sample


def prepare_sample(
    column: Column,
    *,
    positive: bool = True,
    calm_below: float | None = None,
    resolution: float | None = None,
    thin: int = 1,
) -> Sample:
    """Thin, leave out calms and allow for rounding.

    `positive` says that the model has no room for values of zero or less.
    """
    present = ~np.isnan(column.values)
    if positive:
        _refuse_negatives(column, calm_below)
    chosen = present & (np.arange(present.size) % thin == 0)
    lattice = None if resolution is None else _lattice(column.values[present], resolution)
    cut = _truncation(column.values[present], lattice, calm_below, positive)
    modelled = present & (column.values > 0 if positive else True)
    if cut is not None:
        modelled &= column.values >= cut
    kept = chosen & modelled
    calms = int((chosen & ~modelled).sum())

    left_out = Counter(column.left_out)
    left_out["thinned out"] = int((present & ~chosen).sum())
    left_out["zero" if cut is None or calm_below is None else "calm"] = calms
    if not kept.any():
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in (+left_out).items())
        raise DataFileError(f"no value is left to test. Rows left out: {reasons}.")

    share = calms / int(chosen.sum())
    findings = [*column.findings, *_check(column, modelled, kept, positive, resolution, thin)]
    if calm_below is None:
        zeros = int((present & ~modelled).sum())
        findings += report_gap_above_zero(column.values[modelled], zeros)
    if calms:
        findings.append(_calm_finding(calms, share, cut if calm_below is not None else None))
    values = column.values[kept]
    if lattice is not None:
        findings += _report_strays(values, lattice)
        values = _snap(values, lattice, positive)
    return Sample(values, resolution, cut, share, dict(+left_out), tuple(findings))


def _refuse_negatives(column: Column, calm_below: float | None) -> None:
    # A sensor's offset can push a calm a little below zero, but not as far as a code lies.
    negative = column.values < -(calm_below or 0)
    if not negative.any():
        return
    levels = np.unique(column.values[negative])
    first = int(np.argmax(negative))
    found = (
        f"found {counted(int(negative.sum()), 'negative value')} (the first is "
        f"{number(column.values[first])}, on line {column.lines[first]:,}), but the model is for "
        "positive ones."
    )
    if levels.size <= 3:
        remedy = " ".join(flag("missing", level) for level in levels)
        raise DataFileError(f"{found} If that is a code for a missing value, pass {remedy}.")
    raise DataFileError(
        f"{found} Check --column; pass --calm-below if they are calms read a little below zero, "
        "or --families normal,normal if the values can really be negative."
    )


def _lattice(values: Floats, resolution: float) -> Lattice:
    if np.abs(values).max() > 1e12 * resolution:
        raise DataFileError(
            f"{flag('resolution', resolution)} is too fine for values as large as "
            f"{np.abs(values).max():g}. Leave it out, or name that value with --missing."
        )
    # Zeros, codes and pile-ups need not keep to the lattice of the measurements.
    usual = values[values != 0]
    usual = usual[~np.isin(usual, find_far_values(usual))]
    usual = usual[~np.isin(usual, find_pile_ups(usual))]
    lattice = Lattice.through(usual, resolution)
    if usual.size and (share := lattice.strays(usual).mean()) > MOST_STRAYS:
        step = find_step(usual)
        mend = "Leave it out" if step is None else f"Try {flag('resolution', step)}"
        raise DataFileError(
            f"the values do not go in steps of {number(resolution)}: {share:.0%} of them lie "
            f"between the steps. --resolution is the step to which they were rounded. {mend}."
        )
    # A step that is slightly off can still fit the commonest values, from an odd origin.
    if usual.size and lattice.offset and (step := find_step(usual)) is not None:
        nearly = 0.005 < abs(step / resolution - 1) < 0.1
        if nearly and Lattice.through(usual, step).offset == 0:
            raise DataFileError(
                f"the values go in steps of {number(step)}, not {number(resolution)}. "
                f"Try {flag('resolution', step)}."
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


def _check(
    column: Column,
    modelled: NDArray[np.bool_],
    kept: NDArray[np.bool_],
    positive: bool,
    resolution: float | None,
    thin: int,
) -> Iterator[Finding]:
    """Each check looks past what the earlier ones found, so that their remedies work together."""
    values = column.values[modelled]
    # Codes and floors show best before thinning, but matter only if a kept row has them.
    far = find_far_values(values)
    rest = values[~np.isin(values, far)]
    piles = find_pile_ups(rest)
    sample = column.values[kept]
    yield from report_far_values(far[np.isin(far, sample)], values, column.lines[modelled], rest)
    yield from report_pile_ups(piles[np.isin(piles, sample)], rest, positive=positive)
    yield from report_ties(sample[~np.isin(sample, [*far, *piles])], resolution)
    yield from report_dependence(np.where(np.isin(column.values, far), np.nan, column.values), thin)
    yield from report_copies(column.values, column.lines)


def _calm_finding(calms: int, share: float, cut: float | None) -> Finding:
    what = counted(calms, "zero") if cut is None else f"{counted(calms, 'value')} below {cut:g}"
    percent = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
    message = f"Left out {what} ({percent} of the values). The fit describes the rest only."
    return Finding("calms", message, undermines=False)


def _report_strays(values: Floats, lattice: Lattice) -> Iterator[Finding]:
    if strays := int(lattice.strays(values).sum()):
        message = (
            f"Moved {counted(strays, 'value')} from between the steps of {number(lattice.step)} "
            "to the nearest step."
        )
        yield Finding("values between the steps", message, undermines=False)
