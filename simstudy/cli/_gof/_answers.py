"""Quantiles and reliabilities, each with its 95% interval."""

from __future__ import annotations

import argparse
from typing import NamedTuple

from simstudy import gof

# What life data get unasked: B10 and the median.
_USUAL_QUANTILES = (0.1, 0.5)


class Answer(NamedTuple):
    asked: float  # a share, or an age
    value: float
    lower: float
    upper: float


class Answers(NamedTuple):
    quantiles: list[Answer]
    reliabilities: list[Answer]

    @classmethod
    def of(cls, fit: gof.MixtureFit, options: argparse.Namespace, *, life: bool) -> Answers:
        shares = options.quantile or (_USUAL_QUANTILES if life else ())
        return cls(
            [Answer(q, float(fit.ppf(q)), *fit.quantile_interval(q)) for q in shares],
            [Answer(x, float(fit.sf(x)), *fit.sf_interval(x)) for x in options.reliability_at],
        )
