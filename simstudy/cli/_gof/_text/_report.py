"""The sections of the text, in order."""

from __future__ import annotations

import math

from simstudy import gof
from simstudy.cli._gof._answers import Answers
from simstudy.cli._gof._groups import Groups
from simstudy.cli._gof._outcome import (
    Outcome,
    by_reason,
    describe,
    family_name,
    format_pvalue,
)
from simstudy.cli._gof._text._layout import rounded, table, worth, wrap
from simstudy.cli._gof._text._summaries import group_lines, misfit_lines
from simstudy.datafile import printable

_STATISTICS = {
    "cvm": "Cramér-von Mises W²",
    "ad": "Anderson-Darling A²",
    "watson": "Watson U²",
    "ks": "Kolmogorov-Smirnov D",
}
_METHODS = {
    "calibrated": "large-sample, corrected for this size and fit",
    "expected": "large-sample, from the expected information",
    "paper": "large-sample, from the observed information",
    "serial": "against the series' own slow swings",
}


def as_text(outcome: Outcome, groups: Groups | None) -> str:
    sections = [
        _data(outcome),
        _applied(outcome),
        _estimates(outcome.test.fit),
        _answers(outcome.answers),
        _comparison(outcome),
        misfit_lines(outcome),
        _test(outcome, outcome.test),
        *_one_component(outcome),
        _warnings(outcome),
        wrap(outcome.conclusion),
        *([group_lines(outcome, groups), wrap(groups.conclusion)] if groups else []),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def title(outcome: Outcome) -> str:
    column = outcome.column
    parts = [printable(outcome.source, 200)]
    if column.sheet is not None:
        parts.append(f"sheet {printable(column.sheet)}")
    parts.append(f"column {printable(column.name) or column.position}")
    return ", ".join(parts)


def _data(outcome: Outcome) -> list[str]:
    sample = outcome.sample
    units = "" if sample.lives is None else " units,"
    values = f"{sample.n:,}{units} from {sample.values.min():g} to {sample.values.max():g}"
    if outcome.column.classes and (classes := sample.lives) is not None:
        size = "shares" if outcome.n is None else f"{outcome.n:,}"
        top = f"to {classes.upper.max():g}" if classes.upper.max() < math.inf else "up"
        values = f"{size} in classes from {classes.lower.min():g} {top}"
    if sample.resolution is not None:
        values += f", rounded to steps of {sample.resolution:g}"
    if sample.truncated_at is not None:
        values += f", truncated at {sample.truncated_at:g}"
    rows = [["Data", title(outcome)], ["Values", values]]
    if sample.serial:
        rows.append(["Worth", f"about {worth(outcome.test.fit.effective_n)} independent values"])
    if outcome.is_life and (lives := sample.lives) is not None:
        kinds = {
            "failed": lives.lower == lives.upper,
            "found failed": (lives.lower < lives.upper) & (lives.upper < math.inf),
            "had not failed": lives.upper == math.inf,
            "entered late": lives.entry > -math.inf,
        }
        counts = {kind: lives.counts[those].sum() for kind, those in kinds.items()}
        rows.append(["Units", "; ".join(f"{n:,.0f} {kind}" for kind, n in counts.items() if n)])
    if outcome.left_out:
        rows.append(["Rows left out", by_reason(outcome.left_out)])
    return table(rows)


def _applied(outcome: Outcome) -> list[str]:
    """A guess is explained among the warnings."""
    lines = [
        line
        for found in outcome.findings
        if found.applied
        for line in wrap(
            f"{' '.join(found.applied)}: {'a guess.' if found.undermines else found.message}",
            "  - ",
        )
    ]
    return ["Chosen from the file (--as-given turns this off)", *lines] if lines else []


def _answers(answers: Answers | None) -> list[str]:
    if answers is None or not any(answers):
        return []

    if any(math.isnan(answer.lower) for part in answers for answer in part):
        return ["The fit did not converge, so it gives no quantiles or reliabilities."]

    def age(value: float) -> str:
        return "beyond the data" if value == math.inf else rounded(value, 4)

    def share(value: float) -> str:
        # Near 1, it is the share that fails whose digits matter.
        return f"{value:.{min(max(4, 2 - math.floor(math.log10(max(1 - value, 1e-12)))), 12)}g}"

    rows = [["From this fit", "estimate", "95% interval"]]
    for q, value, lower, upper in answers.quantiles:
        name = "median" if q == 0.5 else f"B{100 * q:.9g}"
        limits = f"{age(lower)} to {age(upper)}" if upper < math.inf else f"{age(lower)} or more"
        limits = "none" if math.isnan(lower) else limits
        rows.append([f"  {name} ({100 * q:.9g}% below)", age(value), limits])
    for x, value, lower, upper in answers.reliabilities:
        limits = "none" if math.isnan(lower) else f"{share(lower)} to {share(upper)}"
        rows.append([f"  reliability at {x:g}", share(value), limits])
    return table(rows)


def _estimates(fit: gof.MixtureFit) -> list[str]:
    suffixes = ["_1", "_2"] if len(fit.families) == 2 else [""]
    rows = [
        [
            f"  {family_name(family)}",
            *(
                f"{name.removesuffix(suffix)} {_with_error(value, fit.standard_errors[name])}"
                for name, value in fit.parameters.items()
                if name.endswith(suffix)
            ),
        ]
        for family, suffix in zip(fit.families, suffixes, strict=True)
    ]
    how = "with standard errors" if fit.determined else "which these data do not determine"
    return [f"Fit of {describe(fit.families)}, {how}", *table(rows)]


def _with_error(value: float, error: float) -> str:
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "infinite"
    return f"{rounded(value, 5)} ({rounded(error, 2) if math.isfinite(error) else 'none'})"


def _comparison(outcome: Outcome) -> list[str]:
    if not outcome.sample.sized:
        return []
    rows = [["Model", "log-likelihood", "AIC", "BIC"]]
    for fit in filter(None, (outcome.test.fit, outcome.single)):
        name = describe(fit.families).removeprefix("a ")
        rows.append([f"  {name}", f"{fit.loglik:.4f}", f"{fit.aic:.2f}", f"{fit.bic:.2f}"])
    lines, test = table(rows, numbers=True), outcome.test
    if not math.isnan(test.lr_pvalue):
        p = format_pvalue(test.lr_pvalue)
        lines.append(f"  One component against two: likelihood ratio {test.lr:.2f}, p-value {p}")
    if outcome.sample.serial:
        lines.append("  AIC and BIC take the values as independent; the p-values do not.")
    return lines


def _one_component(outcome: Outcome) -> list[list[str]]:
    if outcome.alone is None:
        return []
    return [
        _estimates(outcome.alone.fit),
        _answers(outcome.answers_alone),
        _test(outcome, outcome.alone),
    ]


def _test(outcome: Outcome, test: gof.GofResult) -> list[str]:
    if math.isnan(test.pvalue):
        return table([["p-value", "none: see the warnings"]])
    pvalue, method = format_pvalue(test.pvalue), _METHODS.get(test.method, "")
    if test.resamples:
        least = test.pvalue * (test.resamples + 1) < 1.5
        error = f"Monte Carlo error {test.pvalue_se:.2g}"
        pvalue += " (the least that these resamples can give)" if least else f" ({error})"
        method = f"{test.resamples:,} resamples, seed {outcome.seed}"
    return table(
        [
            ["Statistic", f"{_STATISTICS[outcome.statistic_name]} = {test.statistic:.5g}"],
            ["p-value", pvalue],
            ["Method", f"{test.method} ({method})"],
        ]
    )


def _warnings(outcome: Outcome) -> list[str]:
    lines = []
    for heading, undermines in (("Warnings", True), ("Notes", False)):
        messages = [
            found.message
            for found in outcome.findings
            if found.undermines == undermines and (undermines or not found.applied)
        ]
        if messages:
            lines += [heading, *(line for text in messages for line in wrap(text, "  - "))]
        if undermines and outcome.remedies:
            lines.append(f"  Where these apply, run again with: {outcome.remedies}")
    return lines
