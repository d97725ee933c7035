"""The result as one object of strict JSON."""

from __future__ import annotations

import json
import math
from typing import Any

from simstudy import gof
from simstudy.cli._gof._outcome import Outcome


def as_json(outcome: Outcome) -> str:
    test, sample, column, alone = outcome.test, outcome.sample, outcome.column, outcome.alone
    fields = {
        "file": outcome.source,
        "sheet": column.sheet,
        "column": column.name or None,
        "n": sample.values.size,
        "left_out": outcome.left_out,
        "calm_share": sample.calm_share,
        "resolution": sample.resolution,
        "truncated_at": sample.truncated_at,
        **_fit(test.fit),
        "single": None if outcome.single is None else _fit(outcome.single),
        "statistic_name": outcome.statistic_name,
        **_test(test),
        "lr": test.lr,
        "lr_pvalue": test.lr_pvalue,
        "one_component": None if alone is None else _fit(alone.fit) | _test(alone),
        "seed": outcome.seed,
        "reliable": outcome.reliable,
        "warnings": [finding.message for finding in outcome.findings],
        "suggested_options": outcome.remedies,
        "conclusion": outcome.conclusion,
    }
    return json.dumps(_without_nan(fields), indent=2, allow_nan=False)


def _test(test: gof.GofResult) -> dict[str, Any]:
    names = ("statistic", "pvalue", "pvalue_se", "method", "resamples")
    return {name: getattr(test, name) for name in names}


def _fit(fit: gof.MixtureFit) -> dict[str, Any]:
    return {
        "families": list(fit.families),
        "parameters": dict(fit.parameters),
        "standard_errors": dict(fit.standard_errors),
        "loglik": fit.loglik,
        "aic": fit.aic,
        "bic": fit.bic,
        "converged": bool(fit.converged),
    }


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value
