"""The size of the misfit, and for wind its power density."""

from __future__ import annotations

import argparse
import math
import re
from typing import NamedTuple

from simstudy import gof
from simstudy.cli._gof._arguments import IN_METRES_A_SECOND
from simstudy.datafile import Column

AIR_DENSITY = 1.225
_UNIT_NAMES = {
    "knots": "knots?|kts?|kn",
    "km/h": "km[/_ ]?hr?|km?ph",
    "mph": "mph",
    "m/s": "m[/_ ]?s|mps",
}


class Misfit(NamedTuple):
    data: gof.Summary
    fit: gof.Summary
    single: gof.Summary | None
    unit: str | None  # of a wind speed
    unit_is_assumed: bool

    @classmethod
    def of(
        cls,
        column: Column,
        sample: gof.Selection,
        fits: tuple[gof.MixtureFit, gof.MixtureFit | None],
        options: argparse.Namespace,
    ) -> Misfit | None:
        """None for life data, whose own mean is not known."""
        if sample.lives is not None and not column.classes:
            return None
        fit, single = fits
        unit = options.unit or _unit_in(column.name)
        return cls(
            gof.summarise(sample),
            gof.summarise(sample, fit),
            None if single is None else gof.summarise(sample, single),
            (unit or "m/s") if column.wind else None,
            unit is None,
        )

    def power_density(self, summary: gof.Summary) -> float:
        """In W/m²."""
        return AIR_DENSITY / 2 * summary.mean_cube * IN_METRES_A_SECOND[self.unit or "m/s"] ** 3

    @property
    def in_a_sentence(self) -> str:
        said = f"The fit's distribution function is off by at most {self.fit.largest_error:.2g}"
        if self.unit and 0 < self.data.mean_cube < math.inf:
            said += (
                f", and its power density by {self.fit.mean_cube / self.data.mean_cube - 1:+.1%}"
            )
        return f"{said}."


def _unit_in(name: str) -> str | None:
    for unit, pattern in _UNIT_NAMES.items():
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", name.lower()):
            return unit
    return None
