"""Read the file, run the test, and say what follows from it."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from functools import cached_property

from simstudy import gof
from simstudy.cli._errors import UsageError
from simstudy.cli._gof._wording import as_finding, worded
from simstudy.datafile import (
    Column,
    DataFileError,
    Finding,
    printable,
    read_column,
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

    @cached_property
    def findings(self) -> list[Finding]:
        """Those that undermine the p-value come first."""
        cautions = (as_finding(caution, self.column) for caution in self.test.cautions)
        return sorted([*self.column.findings, *cautions], key=lambda found: not found.undermines)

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
    def conclusion(self) -> str:
        model, p = describe(self.test.fit.families), format_pvalue(self.test.pvalue)
        topics = list(dict.fromkeys(f.topic for f in self.findings if f.undermines and f.topic))
        if topics:
            return (
                f"No conclusion can be drawn about {model}: the p-value ({p}) cannot be trusted "
                f"because of {_joined(topics)}."
            )
        return " ".join(filter(None, [self._on_the_model(model, p), self._on_one_component()]))

    def _on_one_component(self) -> str:
        if self.alone is None:
            return ""
        model, p = describe(self.alone.fit.families), format_pvalue(self.alone.pvalue)
        no_need = f"(likelihood-ratio p-value {format_pvalue(self.test.lr_pvalue)})"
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
        rejected = self.test.pvalue <= LEVEL
        if not self.test.reliable:
            verdict = "speaks against" if rejected else "gives no evidence against"
            return (
                f"Taken at face value the p-value ({p}) {verdict} {model}, but it is only a rough "
                "guide here: see the warnings."
            )
        if not rejected:
            return f"The data are consistent with {model}: the p-value is {p}, above 0.05."
        large = self.sample.values.size >= _LARGE_SAMPLE
        proviso = ", though with so many values even a slight misfit is detected" if large else ""
        return f"The test rejects {model} at the 5% level: the p-value is {p}{proviso}."


def examine(options: argparse.Namespace) -> Outcome:
    source = "standard input" if options.file == "-" else options.file
    try:
        column = read_column(
            options.file,
            column=options.column,
            sheet=options.sheet,
            header=options.header,
            decimal=options.decimal,
            missing=options.missing,
        )
    except DataFileError as error:
        raise UsageError(f"{printable(source, 200)}: {error}") from None
    sample = None
    try:
        sample = gof.select(
            column.values,
            positive=not is_signed(options.families),
            calm_below=options.calm_below,
            resolution=options.resolution,
            thin=options.thin,
        )
        found = _test(sample, options)
    except gof.SampleError as error:
        raise UsageError(f"{printable(source, 200)}: {_refusal(error, column, sample)}") from None
    except gof.InputError as error:
        raise UsageError(worded(error, column)) from None
    return Outcome(source, column, sample, options.statistic, options.seed, *found)


def _test(
    sample: gof.Selection, options: argparse.Namespace
) -> tuple[gof.GofResult, gof.MixtureFit | None, gof.GofResult | None]:
    how = gof.Options(options.statistic, options.method, options.resamples)
    test = gof.examine(sample, options.families, how, options.seed)
    alone = None
    if test.lr_pvalue > LEVEL:
        alone = gof.examine(sample, options.families[:1], how, options.seed)
    simplest = ("normal" if is_signed(options.families) else "weibull",)
    if options.families == simplest:
        return test, None, alone
    single = gof.fit_mixture(
        sample.values,
        families=simplest,
        resolution=sample.resolution,
        truncated_at=sample.truncated_at,
    )
    return test, single, alone


def _refusal(error: gof.SampleError, column: Column, sample: gof.Selection | None) -> str:
    message = f"{worded(error, column)}."
    if sample is None:
        return message
    if sample.resolution is not None and error.option != "resolution":
        message += f" That is in steps of --resolution {sample.resolution:g}."
    left_out = {**column.left_out, **sample.left_out}
    return f"{message} Rows left out: {by_reason(left_out)}." if left_out else message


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


def _joined(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
