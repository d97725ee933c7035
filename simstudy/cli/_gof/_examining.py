"""Read the file, and run the test on the whole and on each group."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np

from simstudy import gof
from simstudy.cli._errors import UsageError
from simstudy.cli._gof._answers import Answers
from simstudy.cli._gof._groups import Groups, Member
from simstudy.cli._gof._misfit import Misfit
from simstudy.cli._gof._outcome import LEVEL, Outcome, by_reason, is_signed
from simstudy.cli._gof._settling import AS_GIVEN, Settled, selection, settle
from simstudy.cli._gof._wording import as_finding, worded
from simstudy.datafile import (
    Column,
    DataFileError,
    Finding,
    Grouping,
    Roles,
    flag,
    printable,
    read_column,
)


class _RefusalError(Exception):
    """A sample that gives no fit, and why."""


def examine(options: argparse.Namespace) -> tuple[Outcome, Groups | None]:
    source = "standard input" if options.file == "-" else options.file
    try:
        column = read_column(
            options.file,
            column=options.column,
            sheet=options.sheet,
            header=options.header,
            decimal=options.decimal,
            missing=options.missing,
            roles=_roles(options),
        )
        if column.classes and (options.thin > 1 or options.resolution is not None):
            raise _RefusalError("a frequency table takes no --thin or --resolution. Leave it out.")
        whole, settled = _outcome(source, column, options, AS_GIVEN)
    except (DataFileError, _RefusalError) as error:
        raise UsageError(f"{printable(source, 200)}: {error}") from None
    if column.grouping is None:
        return whole, None
    return _with_groups(whole, column.grouping, options, settled)


def _roles(options: argparse.Namespace) -> Roles:
    given: dict[str, Any] = {role.name: getattr(options, role.name) for role in fields(Roles)}
    given |= {name: tuple(value) for name, value in given.items() if isinstance(value, list)}
    return Roles(**given)


def _outcome(
    source: str, column: Column, options: argparse.Namespace, settled: Settled
) -> tuple[Outcome, Settled]:
    sample, life = None, column.life is not None and not column.classes
    try:
        sample = selection(column, options, settled)
        sample, settled = settle(column, options, sample, settled)
        test, single, alone = _test(sample, options)
        answers = Answers.of(test.fit, options, life=life)
        answers_alone = None if alone is None else Answers.of(alone.fit, options, life=life)
    except gof.SampleError as error:
        raise _RefusalError(_refusal(error, column, sample)) from None
    except gof.InputError as error:
        raise UsageError(worded(error, column)) from None
    dependent = "serial" in settled.options or any(c.kind == "dependence" for c in test.cautions)
    remarks = (*settled.findings, *_about_other_columns(column, dependent))
    misfit = Misfit.of(column, sample, (test.fit, single), options)
    found = test, single, alone, answers, answers_alone, misfit, remarks
    return Outcome(source, column, sample, options.statistic, options.seed, *found), settled


def _test(
    sample: gof.Selection, options: argparse.Namespace
) -> tuple[gof.GofResult, gof.MixtureFit | None, gof.GofResult | None]:
    how = gof.Options(options.statistic, options.method, options.resamples)
    test = gof.examine(sample, options.families, how, options.seed)
    alone = None
    if test.lr_pvalue > LEVEL or (len(options.families) == 2 and not test.fit.determined):
        alone = gof.examine(sample, options.families[:1], how, options.seed)
    simplest = ("normal" if is_signed(options.families) else "weibull",)
    if options.families == simplest:
        return test, None, alone
    return test, gof.fit_selection(sample, simplest), alone


def _about_other_columns(column: Column, dependent: bool) -> Iterator[Finding]:
    for each in column.neighbours:
        yield from (as_finding(doubt, column) for doubt in gof.hidden_status(column.values, *each))
    if dependent and column.grouping is None and (name := column.alternating):
        message = (
            f"The labels in column '{printable(name)}' take turns, so several series seem to be "
            f"mixed. To test each, pass {flag('by', name)}; to pool them, {flag('ignore', name)}."
        )
        yield Finding("several series in one column", message, remedy=flag("by", name))


def _refusal(error: gof.SampleError, column: Column, sample: gof.Selection | None) -> str:
    message = f"{worded(error, column)}."
    if sample is None:
        return message
    if sample.resolution is not None and error.option != "resolution":
        message += f" That is in steps of --resolution {sample.resolution:g}."
    left_out = {**column.left_out, **sample.left_out}
    return f"{message} Rows left out: {by_reason(left_out)}." if left_out else message


def _with_groups(
    whole: Outcome, grouping: Grouping, options: argparse.Namespace, settled: Settled
) -> tuple[Outcome, Groups]:
    column, codes = whole.column, grouping.codes
    units = (~np.isnan(column.values)).astype(float)
    if column.life is not None and column.life.counts is not None:
        units = np.where(units, column.life.counts, 0.0)
    if not grouping.one_record:
        settled = AS_GIVEN
    elif options.direction is not None and column.life is None:
        # A calm has no direction, though loggers write it as north.
        codes = np.where(column.values == 0, -1, codes)
        if options.calm_below is None:
            cut = {"calm_below": whole.sample.truncated_at}
            settled = settled._replace(options=cut | settled.options)
    members = []
    for code, label in enumerate(grouping.labels):
        count = float(units[codes == code].sum())
        member = Member(label, round(count) if column.sized else None, count / units.sum(), None)
        try:
            outcome, _ = _outcome(whole.source, column.part(codes == code), options, settled)
            members.append(member._replace(n=outcome.n, outcome=outcome))
        except _RefusalError as error:
            members.append(member._replace(refusal=f"No fit: {error}"))
    if outside := round(units[codes < 0].sum()):
        why = "being calm or having no direction" if options.direction else "having no label"
        message = f"Values in no group, {why}: {outside:,}."
        note = Finding("values in no group", message, undermines=False)
        whole = replace(whole, remarks=(*whole.remarks, note))
    return whole, Groups(grouping.title, tuple(members), options.families)
