"""The result as plain text."""

from __future__ import annotations

import math
import re
import textwrap

from simstudy import gof
from simstudy.cli._gof._answers import Answers
from simstudy.cli._gof._outcome import (
    Outcome,
    by_reason,
    describe,
    family_name,
    format_pvalue,
)
from simstudy.datafile import printable

_WIDTH = 88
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
}


def as_text(outcome: Outcome) -> str:
    sections = [
        _data(outcome),
        _applied(outcome),
        _estimates(outcome.test.fit),
        _answers(outcome.answers),
        _comparison(outcome),
        _test(outcome, outcome.test),
        *_one_component(outcome),
        _warnings(outcome),
        _wrap(outcome.conclusion),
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
    if sample.resolution is not None:
        values += f", rounded to steps of {sample.resolution:g}"
    if sample.truncated_at is not None:
        values += f", truncated at {sample.truncated_at:g}"
    rows = [["Data", title(outcome)], ["Values", values]]
    if (lives := sample.lives) is not None:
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
    return _table(rows)


def _applied(outcome: Outcome) -> list[str]:
    """A guess is explained among the warnings."""
    lines = [
        line
        for found in outcome.findings
        if found.applied
        for line in _wrap(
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
        return "beyond the data" if value == math.inf else _rounded(value, 4)

    def share(value: float) -> str:
        # Near 1, it is the share that fails whose digits matter.
        return f"{value:.{min(max(4, 2 - math.floor(math.log10(max(1 - value, 1e-12)))), 12)}g}"

    rows = [["From this fit", "estimate", "95% interval"]]
    for q, value, lower, upper in answers.quantiles:
        name = "median" if q == 0.5 else f"B{100 * q:.9g}"
        limits = f"{age(lower)} to {age(upper)}" if upper < math.inf else f"{age(lower)} or more"
        rows.append([f"  {name} ({100 * q:.9g}% below)", age(value), limits])
    for x, value, lower, upper in answers.reliabilities:
        rows.append([f"  reliability at {x:g}", share(value), f"{share(lower)} to {share(upper)}"])
    return _table(rows)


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
    return [f"Fit of {describe(fit.families)}, {how}", *_table(rows)]


def _with_error(value: float, error: float) -> str:
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "infinite"
    return f"{_rounded(value, 5)} ({_rounded(error, 2) if math.isfinite(error) else 'none'})"


def _rounded(value: float, digits: int) -> str:
    """To so many significant digits, but 120 and not 1.2e+02."""
    return f"{float(f'{value:.{digits}g}'):.9g}"


def _comparison(outcome: Outcome) -> list[str]:
    rows = [["Model", "log-likelihood", "AIC", "BIC"]]
    for fit in filter(None, (outcome.test.fit, outcome.single)):
        name = describe(fit.families).removeprefix("a ")
        rows.append([f"  {name}", f"{fit.loglik:.4f}", f"{fit.aic:.2f}", f"{fit.bic:.2f}"])
    lines, test = _table(rows, numbers=True), outcome.test
    if not math.isnan(test.lr_pvalue):
        p = format_pvalue(test.lr_pvalue)
        lines.append(f"  One component against two: likelihood ratio {test.lr:.2f}, p-value {p}")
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
        return _table([["p-value", "none: see the warnings"]])
    pvalue, method = format_pvalue(test.pvalue), _METHODS.get(test.method, "")
    if test.resamples:
        least = test.pvalue * (test.resamples + 1) < 1.5
        error = f"Monte Carlo error {test.pvalue_se:.2g}"
        pvalue += " (the least that these resamples can give)" if least else f" ({error})"
        method = f"{test.resamples:,} resamples, seed {outcome.seed}"
    return _table(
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
            lines += [heading, *(line for text in messages for line in _wrap(text, "  - "))]
        if undermines and outcome.remedies:
            lines.append(f"  Where these apply, run again with: {outcome.remedies}")
    return lines


def _wrap(text: str, bullet: str = "") -> list[str]:
    # An option stays on one line with its value, so that it can be copied.
    glued = re.sub(r"(--[a-z-]+) ", "\\1\0", text)
    lines = textwrap.wrap(
        glued,
        _WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def _table(rows: list[list[str]], *, numbers: bool = False) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pad = str.rjust if numbers else str.ljust
    return [
        "   ".join([row[0].ljust(widths[0]), *map(pad, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]
