"""What a study found, in a few sentences that are worked out from its measures."""

from collections.abc import Iterator

import pandas as pd

from simstudy.analysis._frames import FAMILY_LEVEL, Analysis
from simstudy.analysis._report._caveats import caveats
from simstudy.analysis._report._estimator_findings import estimator_findings
from simstudy.analysis._report._phrases import place, span
from simstudy.analysis._tables import (
    MOST_NAMED,
    at_size,
    counted,
    joined,
    level_text,
    listed,
    printable,
    published_rows,
    records,
    until_text,
)


def findings(analysis: Analysis, *, against_published: bool) -> list[str]:
    counts = analysis.frames["counts"]
    counts = counts[counts["procedure"].isin(list(analysis.results.procedures))]
    if not (counts["done"].any() or counts["failed"].any()):
        return ["No replicate is stored yet. The study's command computes them."]
    sentences = [
        *_unfinished(counts),
        *(_published(analysis) if against_published else ()),
        *_power(analysis),
        *_calibration(analysis, by_procedure=not against_published),
        *estimator_findings(analysis),
        *_stops(analysis),
        _failures(counts),
        *caveats(analysis),
    ]
    return [printable(sentence) for sentence in sentences]


def _unfinished(counts: pd.DataFrame) -> Iterator[str]:
    if missing := int(counts["missing"].sum()):
        planned = missing + int(counts["done"].sum() + counts["failed"].sum())
        yield (
            f"The run is unfinished: {missing:,} of {planned:,} results are missing. "
            "Every figure here rests on those stored so far."
        )


def _published(analysis: Analysis) -> Iterator[str]:
    rows = published_rows(analysis).dropna(subset=["published_ad_pvalue", "ad_pvalue"])
    if rows.empty:
        return
    theirs = rows["published_ad_pvalue"] < FAMILY_LEVEL
    rows = rows.assign(
        agrees=theirs == rows["uniformity_rejected"].astype(bool),
        agrees_uncorrected=theirs == (rows["ad_pvalue"] < FAMILY_LEVEL),
    )
    total = rows["population"].nunique()
    uniform = total - rows["population"][theirs].nunique()
    yield (
        f"The published table finds the p-values uniform for {uniform} of "
        f"{counted(total, 'population')}. A² is random, so verdicts can agree and digits cannot."
    )
    for name, own in list(rows.groupby("procedure", sort=False))[:MOST_NAMED]:
        by_size = list(own.groupby("n"))
        tallies = [f"{cell['agrees'].sum()} of {len(cell)} at n = {n:,}" for n, cell in by_size]
        # The correction makes it easier to agree that p-values are uniform, so both are given.
        plain = listed([str(cell["agrees_uncorrected"].sum()) for _, cell in by_size])
        differs = (own["agrees"] != own["agrees_uncorrected"]).any()
        aside = f" ({plain} without Holm's correction)" if differs else ""
        yield f"The procedure {name} agrees with it for {listed(tallies)}{aside}."


def _calibration(analysis: Analysis, *, by_procedure: bool) -> Iterator[str]:
    rows = analysis.tests.dropna(subset="ad_pvalue")
    if rows.empty:
        return
    if not analysis.nulls_known:
        yield f"A {level_text(analysis.level)} test rejects {span(rows, 'rejection_rate')}."
        yield (
            "The config does not say which populations are null, so these are plain rejection "
            "rates. Mark them with `under_null: true` or `false`, or in a grid with the null's "
            "levels, as in `under_null: {shift: 0}`."
        )
        return
    yield (
        f"Under the null, uniformity of the p-values is rejected in "
        f"{rows['uniformity_rejected'].sum():,} of {counted(len(rows), 'test')} (Anderson–Darling, "
        f"with Holm's correction). A {level_text(analysis.level)} test rejects "
        f"{span(rows, 'rejection_rate')}."
    )
    groups = list(rows.groupby("procedure", sort=False))
    if not by_procedure or len(groups) < 2:
        return
    if len(groups) > MOST_NAMED:
        most = max(len(own) for _, own in groups)
        groups = [(name, own) for name, own in groups if 2 * len(own) > most][:MOST_NAMED]
    for name, own in groups:
        yield f"{name}: size {span(own, 'rejection_rate', where=False)}; {_verdict(own)}."
    rest = rows[~rows["procedure"].isin([name for name, _ in groups])]
    if not rest.empty:
        others = counted(rest["procedure"].nunique(), "other procedure")
        yield f"{others}: size {span(rest, 'rejection_rate', where=False)}; {_verdict(rest)}."


def _verdict(rows: pd.DataFrame) -> str:
    rejected = rows["n"][rows["uniformity_rejected"].astype(bool)]
    if rejected.empty:
        return "uniformity is not rejected"
    bounded = rejected.max() < rows["n"].max()
    tail = f", none above n = {rejected.max():,}" if bounded else ""
    return f"not uniform in {len(rejected):,} of {counted(len(rows), 'cell')}{tail}"


def _power(analysis: Analysis) -> Iterator[str]:
    rows = analysis.tests[~analysis.tests["under_null"]].dropna(subset="rejection_rate")
    if rows.empty:
        return
    level = level_text(analysis.level)
    yield f"Against the alternatives, a {level} test rejects {span(rows, 'rejection_rate')}."
    # Only cells that every procedure shares can rank them.
    shared = rows.pivot(index=["population", "n"], columns="procedure", values="adjusted_power")
    shared = shared.dropna(axis=1, how="all").dropna()
    if shared.shape[1] > 1 and not shared.empty:
        means = shared.mean().sort_values(ascending=False, kind="stable")
        ranked = [f"{name} {100 * value:.1f}%" for name, value in means.items()]
        yield (
            f"Size-adjusted power, averaged over {counted(len(shared), 'cell')}, is "
            f"{listed(ranked)}. The paired differences show which gaps exceed Monte Carlo error."
        )


def _stops(analysis: Analysis) -> Iterator[str]:
    rows = analysis.frames["stops"]
    if rows.empty:
        return
    least, most = rows["replications"].min(), rows["replications"].max()
    counts = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    yield f"Cells ran until {until_text(analysis)}, and stopped after {counts} replications."
    if short := records(rows[~rows["precise"].astype(bool)]):
        names = listed([f"[{joined(row['population'], at_size(row['n']))}]" for row in short])
        yield f"{len(short):,} of {counted(len(rows), 'cell')} hit the ceiling first: {names}."


def _failures(counts: pd.DataFrame) -> str:
    failed, warned = int(counts["failed"].sum()), int(counts["warned"].sum())
    stored = counts["done"] + counts["failed"]
    warnings = f" {warned:,} gave a warning and are kept." if warned else ""
    if not failed:
        return f"None of the {stored.sum():,} results failed.{warnings}"
    worst = records(counts.loc[[(counts["failed"] / stored).idxmax()]])[0]
    return (
        f"{failed:,} of {stored.sum():,} results failed, at worst {worst['failed']:,} of "
        f"{worst['done'] + worst['failed']:,} ({place(worst)}). The measures omit them.{warnings}"
    )
