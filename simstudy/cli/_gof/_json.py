"""The result as one object of strict JSON."""

from __future__ import annotations

import json
import math
from typing import Any

from simstudy import gof
from simstudy.cli._gof._answers import Answers
from simstudy.cli._gof._groups import Groups
from simstudy.cli._gof._misfit import Misfit
from simstudy.cli._gof._outcome import Outcome


def as_json(outcome: Outcome, groups: Groups | None) -> str:
    fields = _fields(outcome)
    fields |= {"by": groups and groups.title, "groups": _groups(groups, fields) if groups else []}
    return json.dumps(_without_nan(fields), indent=2, allow_nan=False)


def _groups(groups: Groups, whole: dict[str, Any]) -> list[dict[str, Any]]:
    """One that has no fit has the same keys as the others, with nothing in most."""
    unfitted = dict.fromkeys(whole) | {key: whole[key] for key in ("file", "sheet", "column")}
    unfitted |= {"applied": [], "reliable": False, "suggested_options": ""}
    return [
        {"group": each.label, "share": each.share, "adjusted_pvalue": adjusted}
        | (
            _fields(each.outcome)
            if each.outcome
            else unfitted | {"n": each.n, "warnings": [each.refusal], "conclusion": each.refusal}
        )
        for each, adjusted in zip(groups.members, groups.adjusted_pvalues, strict=True)
    ]


def _misfit(misfit: Misfit) -> dict[str, Any]:
    def figures(summary: gof.Summary) -> dict[str, float]:
        wind = {"power_density": misfit.power_density(summary)} if misfit.unit else {}
        return summary._asdict() | wind

    parts = {"data": misfit.data, "fit": misfit.fit, "single": misfit.single}
    return {"unit": misfit.unit} | {name: each and figures(each) for name, each in parts.items()}


def _fields(outcome: Outcome) -> dict[str, Any]:
    test, sample, column, alone = outcome.test, outcome.sample, outcome.column, outcome.alone
    return {
        "file": outcome.source,
        "sheet": column.sheet,
        "column": column.name or None,
        "n": outcome.n,
        "serial": sample.serial,
        "effective_n": test.fit.effective_n,
        "censored": test.fit.censored,
        "applied": outcome.applied,
        "left_out": outcome.left_out,
        "calm_share": sample.calm_share,
        "resolution": sample.resolution,
        "truncated_at": sample.truncated_at,
        **_fit(test.fit),
        **_answers(outcome.answers),
        "single": None if outcome.single is None else _fit(outcome.single),
        "misfit": outcome.misfit and _misfit(outcome.misfit),
        "statistic_name": outcome.statistic_name,
        **_test(test),
        "lr": test.lr,
        "lr_pvalue": test.lr_pvalue,
        "one_component": None
        if alone is None
        else _fit(alone.fit) | _test(alone) | _answers(outcome.answers_alone),
        "seed": outcome.seed,
        "reliable": outcome.reliable,
        "warnings": [finding.message for finding in outcome.findings],
        "suggested_options": outcome.remedies,
        "conclusion": outcome.conclusion,
    }


def _test(test: gof.GofResult) -> dict[str, Any]:
    names = ("statistic", "pvalue", "pvalue_se", "method", "resamples")
    return {name: getattr(test, name) for name in names}


def _answers(answers: Answers | None) -> dict[str, Any]:
    quantiles, reliabilities = answers or ([], [])
    ends = ("value", "lower", "upper")
    return {
        "quantiles": [dict(zip(("q", *ends), each, strict=True)) for each in quantiles],
        "reliability_at": [dict(zip(("age", *ends), each, strict=True)) for each in reliabilities],
    }


def _fit(fit: gof.MixtureFit) -> dict[str, Any]:
    return {
        "families": list(fit.families),
        "parameters": dict(fit.parameters),
        "standard_errors": dict(fit.standard_errors),
        "loglik": fit.loglik,
        "aic": fit.aic,
        "bic": fit.bic,
        "converged": bool(fit.converged),
        "determined": fit.determined,
    }


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
