"""The settings that a sample shows beyond doubt: its step, an anemometer's floor, dependence."""

from __future__ import annotations

import argparse
from typing import Any, NamedTuple

from simstudy import gof
from simstudy.cli._gof._outcome import is_signed
from simstudy.cli._gof._wording import as_finding
from simstudy.datafile import Column, Finding


class Settled(NamedTuple):
    """Options of `gof.select` that were chosen, and a finding for each."""

    options: dict[str, Any]
    findings: tuple[Finding, ...]


AS_GIVEN = Settled({}, ())


def selection(column: Column, options: argparse.Namespace, settled: Settled) -> gof.Selection:
    given = {
        name: getattr(options, name) for name in ("calm_below", "resolution", "thin", "serial")
    }
    if column.classes and options.calm_below is not None:
        # A class is kept or left out whole.
        edges = column.values[column.values >= options.calm_below]
        given["calm_below"] = float(edges.min()) if edges.size else options.calm_below
    return gof.select(
        column.values,
        positive=not is_signed(options.families),
        lives=column.life and gof.lives_of(column.values, None, *column.life),
        sized=column.sized,
        **given | settled.options,
    )


def settle(
    column: Column, options: argparse.Namespace, sample: gof.Selection, settled: Settled
) -> tuple[gof.Selection, Settled]:
    """Go on from `settled`, of which `sample` is the selection. Each setting may uncover more."""
    if options.as_given or column.life is not None:
        return sample, settled
    doubts = gof.doubts(sample, options.families)
    while doubts:
        doubt = doubts.pop()
        if not (doubt.proof and _is_open(mend := doubt.mends[0], column, options, settled)):
            continue
        applied = (as_finding(doubt, column).remedy,)
        finding = Finding(doubt.breach, doubt.proof, undermines=False, applied=applied)
        wider = Settled(settled.options | {mend.name: mend.value}, (*settled.findings, finding))
        try:
            trial = selection(column, options, wider)
            doubts = gof.doubts(trial, options.families)
        except gof.SampleError:
            continue  # The caution then stands, which is better than a refusal.
        sample, settled = trial, wider
    return sample, settled


def _is_open(mend: gof.Mend, column: Column, options: argparse.Namespace, settled: Settled) -> bool:
    """Whether the choice is still to be made, and is ours to make."""
    if mend.name in settled.options or getattr(options, mend.name):
        return False
    if mend.name == "serial":
        return bool(options.thin == 1 and options.method == "auto")
    if mend.name == "resolution":
        return bool(options.method != "calibrated")
    # Lifetimes that pile up at the least are no calms.
    windy = column.wind or options.serial or "serial" in settled.options
    return bool(windy and options.method != "calibrated")
