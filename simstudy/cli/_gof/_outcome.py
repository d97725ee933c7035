"""Read the file, run the test, and say what follows from it."""

from __future__ import annotations

import argparse
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simstudy import gof
from simstudy.cli._errors import UsageError
from simstudy.datafile import (
    Column,
    DataFileError,
    Finding,
    Sample,
    find_step,
    prepare_sample,
    printable,
    read_column,
)

LEVEL = 0.05
# From here on, departures too small to matter in practice are enough to reject.
_LARGE_SAMPLE = 5_000
_PATIENCE_SECONDS = 15


@dataclass(frozen=True)
class Outcome:
    """All that the text, the JSON and the plot show."""

    source: str
    column: Column
    sample: Sample
    statistic_name: str
    seed: int
    test: gof.GofResult
    single: gof.MixtureFit | None  # one component, for comparison

    @cached_property
    def findings(self) -> list[Finding]:
        """Those that undermine the p-value come first."""
        findings = [*self.sample.findings, *self._cautions()]
        return sorted(findings, key=lambda found: not found.undermines)

    def _cautions(self) -> Iterator[Finding]:
        """The engine's cautions, known by the option they name, unless a check has said more."""
        topics = " ".join(found.topic for found in self.sample.findings)
        for caution in self.test.cautions:
            if "truncated_at" in caution:
                if not re.search("gap above zero|the minimum", topics):
                    remedy = f"--calm-below {self.sample.values.min():.12g}"
                    yield Finding("a floor", caution.replace("truncated_at", remedy), remedy=remedy)
            elif "resolution" not in caution:
                yield Finding("the fit", caution)
            elif not re.search("ties|rounding|pile-up|spike", topics):
                step = None if self.sample.resolution else find_step(self.sample.values)
                remedy = "" if step is None else f"--resolution {step:.12g}"
                message = f"{caution.removesuffix('.')}: {remedy}." if remedy else caution
                yield Finding("ties", message, remedy=remedy)

    @property
    def reliable(self) -> bool:
        return not any(finding.undermines for finding in self.findings)

    @property
    def remedies(self) -> str:
        return " ".join(dict.fromkeys(found.remedy for found in self.findings if found.remedy))

    @property
    def conclusion(self) -> str:
        model, p = describe(self.test.fit.families), format_pvalue(self.test.pvalue)
        topics = list(dict.fromkeys(f.topic for f in self.sample.findings if f.undermines))
        if topics:
            return (
                f"No conclusion can be drawn about {model}: the p-value ({p}) cannot be trusted "
                f"because of {_joined(topics)}."
            )
        rejected = self.test.pvalue <= LEVEL
        if self.test.cautions:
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
        column, sample = _read(options)
    except DataFileError as error:
        raise UsageError(f"{printable(source, 200)}: {error}") from None
    try:
        with _notice_if_slow(sample, options):
            test, single = _test(sample, options)
    except gof.SampleError as error:
        raise UsageError(f"{printable(source, 200)}: {_refusal(error, sample)}") from None
    except ValueError as error:
        # The engine writes method='bootstrap' where the command line has --method bootstrap.
        raise UsageError(re.sub(r"(\w+)='(\w+)'", r"--\1 \2", str(error))) from None
    return Outcome(source, column, sample, options.statistic, options.seed, test, single)


def _read(options: argparse.Namespace) -> tuple[Column, Sample]:
    column = read_column(
        options.file,
        column=options.column,
        sheet=options.sheet,
        header=options.header,
        decimal=options.decimal,
        missing=options.missing,
    )
    sample = prepare_sample(
        column,
        positive=not is_signed(options.families),
        calm_below=options.calm_below,
        resolution=options.resolution,
        thin=options.thin,
    )
    return column, sample


@contextmanager
def _notice_if_slow(sample: Sample, options: argparse.Namespace) -> Iterator[None]:
    notice = (
        f"simstudy: still working; a bootstrap refits the {sample.values.size:,} values "
        f"{options.resamples:,} times. Fewer --resamples, or --method expected, is quicker."
    )
    timer = threading.Timer(_PATIENCE_SECONDS, print, [notice], {"file": sys.stderr})
    if options.method in ("auto", "bootstrap") and sample.values.size * options.resamples > 1e6:
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _test(
    sample: Sample, options: argparse.Namespace
) -> tuple[gof.GofResult, gof.MixtureFit | None]:
    test = gof.gof_test(
        sample.values,
        statistic=options.statistic,
        method=options.method,
        families=options.families,
        rng=np.random.default_rng(options.seed),
        resamples=options.resamples,
        resolution=sample.resolution,
        truncated_at=sample.truncated_at,
    )
    simplest = ("normal" if is_signed(options.families) else "weibull",)
    if options.families == simplest:
        return test, None
    return test, gof.fit_mixture(
        sample.values,
        families=simplest,
        resolution=sample.resolution,
        truncated_at=sample.truncated_at,
    )


def _refusal(error: ValueError, sample: Sample) -> str:
    # The engine calls its argument x, which means nothing on the command line.
    message = f" {error}.".replace(" x ", " the sample ").replace(" x;", " the sample;").strip()
    if sample.resolution is not None:
        message += f" That is in steps of --resolution {sample.resolution:g}."
    return f"{message} Rows left out: {rows_left_out(sample)}." if sample.left_out else message


def is_signed(families: tuple[str, ...]) -> bool:
    return "normal" in families


def rows_left_out(sample: Sample) -> str:
    return "; ".join(f"{printable(why)}: {rows:,}" for why, rows in sample.left_out.items())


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
