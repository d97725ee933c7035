"""The result for one sample, and what follows from it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from simstudy import gof
from simstudy.cli._gof._answers import Answers
from simstudy.cli._gof._misfit import Misfit
from simstudy.cli._gof._wording import as_finding
from simstudy.datafile import (
    Column,
    Finding,
    printable,
)

LEVEL = 0.05
# From here on, departures too small to matter in practice are enough to reject.
_LARGE_SAMPLE = 5_000


@dataclass(frozen=True)
class Outcome:
    """All that the text, the JSON and the plot show."""

    source: str
    column: Column
    sample: gof.Selection
    statistic_name: str
    seed: int
    test: gof.GofResult
    single: gof.MixtureFit | None  # one component, for comparison
    alone: gof.GofResult | None  # the test of one component, if the second is not needed
    answers: Answers
    answers_alone: Answers | None
    misfit: Misfit | None
    remarks: tuple[Finding, ...]  # beside the file's and the test's own

    @cached_property
    def findings(self) -> list[Finding]:
        """Those that undermine the p-value come first."""
        cautions = (as_finding(caution, self.column) for caution in self.test.cautions)
        findings = [*self.column.findings, *self.remarks, *cautions]
        return sorted(findings, key=lambda found: not found.undermines)

    @property
    def n(self) -> int | None:
        return self.sample.n if self.sample.sized else None

    @property
    def is_life(self) -> bool:
        return self.sample.lives is not None and not self.column.classes

    @property
    def left_out(self) -> dict[str, int]:
        return {**self.column.left_out, **self.sample.left_out}

    @property
    def reliable(self) -> bool:
        return not any(finding.undermines for finding in self.findings)

    @property
    def remedies(self) -> str:
        return " ".join(dict.fromkeys(found.remedy for found in self.findings if found.remedy))

    @property
    def applied(self) -> list[str]:
        """The options that were chosen from the file. With --as-given they give the same result."""
        return [option for found in self.findings for option in found.applied]

    @property
    def conclusion(self) -> str:
        model, p = describe(self.test.fit.families), format_pvalue(self.test.pvalue)
        topics = list(dict.fromkeys(f.topic for f in self.findings if f.undermines and f.topic))
        if topics and math.isnan(self.test.pvalue):
            return f"No conclusion can be drawn about {model}, because of {joined(topics)}."
        if topics:
            return (
                f"No conclusion can be drawn about {model}: the p-value ({p}) cannot be trusted "
                f"because of {joined(topics)}."
            )
        return " ".join(filter(None, [self._on_the_model(model, p), self._on_one_component()]))

    def _on_one_component(self) -> str:
        if self.alone is None:
            return ""
        model, p = describe(self.alone.fit.families), format_pvalue(self.alone.pvalue)
        if math.isnan(self.alone.pvalue):
            return f"The fit of {model} is what they can give."
        if not self.test.lr_pvalue > LEVEL:
            verdict = "rejects" if self.alone.pvalue <= LEVEL else "does not reject"
            return f"The test {verdict} {model} (p-value {p})."
        no_need = f"(likelihood-ratio p-value {format_pvalue(self.test.lr_pvalue)})"
        if self.alone.pvalue <= LEVEL < self.test.pvalue and self.sample.serial:
            # The likelihood ratio is the more cautious of the two under dependence.
            return f"The test rejects {model} (p-value {p})."
        if self.alone.pvalue <= LEVEL:
            return (
                f"A second component does not help {no_need}, but the test rejects {model} "
                f"(p-value {p}): try other --families."
            )
        return (
            f"A second component is not needed {no_need}, and the test does not reject {model} "
            f"(p-value {p})."
        )

    def _on_the_model(self, model: str, p: str) -> str:
        if not self.sample.sized:
            return f"The table gives a fit of {model}, but no test without --sample-size."
        if math.isnan(self.test.pvalue):
            cannot = "test" if self.test.fit.determined else "determine or test"
            return f"These data cannot {cannot} {model}: see the warnings."
        rejected = self.test.pvalue <= LEVEL
        if not self.test.reliable:
            verdict = "speaks against" if rejected else "gives no evidence against"
            return (
                f"Taken at face value the p-value ({p}) {verdict} {model}, but it is only a rough "
                "guide here: see the warnings."
            )
        if not rejected:
            return f"The data are consistent with {model}: the p-value is {p}, above 0.05."
        large = self.sample.n - self.test.fit.censored >= _LARGE_SAMPLE
        proviso = ", though with so many values even a slight misfit is detected" if large else ""
        size = "" if self.misfit is None else f" {self.misfit.in_a_sentence}"
        return f"The test rejects {model} at the 5% level: the p-value is {p}{proviso}.{size}"


def is_signed(families: tuple[str, ...]) -> bool:
    return "normal" in families


def by_reason(left_out: dict[str, int]) -> str:
    return "; ".join(f"{printable(why)}: {rows:,}" for why, rows in left_out.items())


def family_name(family: str) -> str:
    return "Weibull" if family == "weibull" else family


def describe(families: tuple[str, ...]) -> str:
    first, last = family_name(families[0]), family_name(families[-1])
    if len(families) == 1:
        return f"one {first}"
    return f"a mixture of two {first}s" if first == last else f"a {first}-{last} mixture"


def format_pvalue(pvalue: float) -> str:
    if pvalue < 1e-10:
        return "below 1e-10"
    # Enough digits to show on which side of the level it lies.
    return f"{pvalue:.4g}" if abs(pvalue - LEVEL) < 0.005 else f"{pvalue:#.2g}"


def joined(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
