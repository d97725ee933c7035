"""Tables about tests: the published comparison, size, uniformity and power."""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from simstudy.analysis._frames import FAMILY_LEVEL, Analysis, describe_value
from simstudy.analysis._tables._partition import partition
from simstudy.analysis._tables._table import (
    CLIPPED,
    NOT_UNIFORM,
    NOTHING,
    WARP_SPEED,
    Column,
    Row,
    Table,
    at_size,
    counted,
    in_sections,
    joined,
    level_text,
    percent,
    plain,
    printable,
    pvalue_text,
    records,
    size_text,
    statistic_text,
)

BRACKETS = "Monte Carlo standard errors are in brackets."
POPULATION, PROCEDURE = Column("Population", numeric=False), Column("Procedure", numeric=False)
SIZE, FAILED = Column("n"), Column("Failed")
_MOST_PARAMETERS, _LONGEST_PARAMETER = 5, 16
_MOST_SIZES_ACROSS = 7


def rate(analysis: Analysis, row: Row, name: str) -> str:
    """In percent, to the digit that the number of replications supports."""
    decimals = 1 if analysis.results.replications <= 20_000 else 2
    return percent(row[name], row[f"{name}_se"], decimals)


def published_rows(analysis: Analysis) -> pd.DataFrame:
    rows = analysis.tests
    figures = ["published_ad_statistic", "published_ad_pvalue"]
    rows = rows.assign(**{name: math.nan for name in figures if name not in rows})
    return rows[rows["under_null"] & rows[figures].notna().any(axis=1)]


def paper_table(analysis: Analysis) -> Table:
    frame, populations = published_rows(analysis), analysis.results.populations
    shown = {name: populations[name].parameters for name in frame["population"]}
    values = {
        key: {name: _bare(own[key]) if key in own else NOTHING for name, own in shown.items()}
        for key in dict.fromkeys(key for own in shown.values() for key in own)
    }
    short = [
        key for key, texts in values.items() if max(map(len, texts.values())) <= _LONGEST_PARAMETER
    ]
    parameters = short[:_MOST_PARAMETERS]
    columns = [
        POPULATION,
        *(Column(printable(key), "Parameters", numeric=False, optional=True) for key in parameters),
        *(Column(heading, "Published") for heading in ("A²", "p")),
        *(Column(heading, "This run") for heading in ("A²", "p", "Size, %", "Failed")),
    ]

    def cells(row: Row) -> list[str]:
        return [
            row["population"],
            *(values[key][row["population"]] for key in parameters),
            plain(row["published_ad_statistic"]),
            plain(row["published_ad_pvalue"]),
            _statistic(row),
            pvalue_text(row["ad_pvalue"]) + _verdict(row),
            rate(analysis, row, "rejection_rate"),
            f"{row['failed']:,}",
        ]

    order = list(analysis.results.procedures)
    rows = sorted(
        records(frame),
        key=lambda row: (order.index(analysis.procedure_of(row["procedure"])), row["n"]),
    )
    notes = [
        "A² and p test that the p-values are uniform (Anderson–Darling). A² is random, so verdicts "
        "can agree and digits cannot. The published figures name no n, and stand beside each.",
        f"Size is the rejection rate at {level_text(analysis.level)}. {BRACKETS}",
        *_footnotes(analysis, frame),
    ]
    sections = in_sections(rows, lambda row: joined(row["procedure"], at_size(row["n"])), cells)
    return Table("paper", "The published table beside this run", notes, columns, sections, frame)


def _bare(value: object) -> str:
    text = describe_value(value)
    return text[1:-1] if isinstance(value, list | tuple) else text


def size_tables(analysis: Analysis) -> list[Table]:
    rejected, known = f"of samples rejected at {level_text(analysis.level)}", analysis.nulls_known
    title = f"Size: percentage {rejected} under the null" if known else f"Percentage {rejected}"
    return [
        _by_sample_size(
            f"size{suffix}",
            title + (", for the other procedures" if suffix else ""),
            [BRACKETS, _verdict_note(analysis)] if known else [BRACKETS],
            frame,
            lambda row: rate(analysis, row, "rejection_rate") + _verdict(row) * known,
        )
        for suffix, frame in partition(analysis.tests[analysis.tests["under_null"]]).items()
    ]


def uniformity_table(analysis: Analysis) -> Table:
    frame = analysis.tests[analysis.tests["under_null"]]
    headings = ("A²", "p", "Holm's p", f"{analysis.size_word}, %")

    def cells(row: Row) -> list[str]:
        return [
            row["procedure"],
            size_text(row["n"]),
            _statistic(row),
            pvalue_text(row["ad_pvalue"]),
            pvalue_text(row["ad_pvalue_holm"]) + _verdict(row),
            rate(analysis, row, "rejection_rate"),
            f"{row['failed']:,}",
        ]

    notes = [f"The last rate is that of rejection at {level_text(analysis.level)}. {BRACKETS}"]
    if frame["pvalue_kind"].isin(["bootstrap", "warp-speed"]).any():
        notes.append("For the test, each bootstrap p-value is spread over the step below it.")
    return Table(
        "uniformity",
        "Anderson–Darling test that the p-values are uniform"
        + (" under the null" if analysis.nulls_known else ", as they would be under the null"),
        notes + _footnotes(analysis, frame),
        [PROCEDURE, SIZE, *map(Column, headings), FAILED],
        in_sections(_by_procedure(frame), lambda row: row["population"], cells),
        frame,
    )


def power_table(analysis: Analysis) -> Table:
    frame = analysis.tests[~analysis.tests["under_null"]]
    measures = {"size": "Real size", "rejection_rate": "Power", "adjusted_power": "Size-adjusted"}
    sources = frame.dropna(subset="size_from").groupby("population", sort=False)["size_from"]
    nulls = {name: ", ".join(own.unique()) for name, own in sources}

    def heading(row: Row) -> str:
        name = row["population"]
        return f"{name} (size from {nulls[name]})" if name in nulls else str(name)

    def cells(row: Row) -> list[str]:
        rates = [rate(analysis, row, name) for name in measures]
        return [size_text(row["n"]), row["procedure"], *rates, f"{row['failed']:,}"]

    notes = [BRACKETS, _adjustment_note(analysis)]
    if frame["size_from"].isna().any():
        notes.append(f"{NOTHING} No null population has results for that n and procedure.")
    return Table(
        "power",
        f"Power at {level_text(analysis.level)}, in percent, beside each test's real size",
        notes,
        [SIZE, PROCEDURE, *map(Column, measures.values()), FAILED],
        in_sections(records(frame), heading, cells),
        frame,
    )


def adjusted_power_table(analysis: Analysis) -> Table:
    return _by_sample_size(
        "adjusted-power",
        f"Size-adjusted power at {level_text(analysis.level)}, in percent",
        [BRACKETS, _adjustment_note(analysis)],
        analysis.tests.dropna(subset="adjusted_power"),
        lambda row: rate(analysis, row, "adjusted_power"),
    )


def levels_table(analysis: Analysis) -> Table:
    frame, levels = analysis.frames["rejections"], sorted(analysis.levels)
    merged: dict[tuple[str, int, str], Row] = {}
    for row in _by_procedure(frame):
        key = row["population"], row["n"], row["procedure"]
        merged.setdefault(key, row)[row["level"]] = rate(analysis, row, "rejection_rate")
    return Table(
        "rejections",
        "Percentage of samples rejected at each level",
        [BRACKETS],
        [PROCEDURE, SIZE, *(Column(level_text(each), "Level") for each in levels), FAILED],
        in_sections(
            merged.values(),
            lambda row: row["population"] + ("" if row["under_null"] else " (alternative)"),
            lambda r: [
                r["procedure"],
                size_text(r["n"]),
                *(r[a] for a in levels),
                f"{r['failed']:,}",
            ],
        ),
        frame,
    )


def _by_sample_size(
    name: str, title: str, notes: Sequence[str], frame: pd.DataFrame, text: Callable[[Row], str]
) -> Table:
    """Sample sizes across the page, unless there are too many for that."""
    sizes = sorted(set(frame["n"]))
    across = len(sizes) <= _MOST_SIZES_ACROSS
    # A lone procedure would make every population a section of one line.
    lone = frame["procedure"].nunique() == 1
    outer, inner = ("procedure", "population") if lone else ("population", "procedure")
    merged: dict[tuple[str, str, int], Row] = {}
    for row in _by_procedure(frame):
        key = row["population"], row["procedure"], 0 if across else row["n"]
        line = merged.setdefault(key, {**row, "failed": 0})
        line[row["n"]] = text(row)
        line["failed"] += row["failed"]

    def cells(row: Row) -> list[str]:
        middle = [row.get(n, "") for n in sizes] if across else [size_text(row["n"]), row[row["n"]]]
        return [row[inner], *middle, f"{row['failed']:,}"]

    middle = [Column(size_text(n), "Sample size") for n in sizes] if across else [SIZE, Column("%")]
    sections = in_sections(merged.values(), lambda row: row[outer], cells)
    failed = Column("Failed", optional=not frame["failed"].any())
    return Table(
        name, title, notes, [POPULATION if lone else PROCEDURE, *middle, failed], sections, frame
    )


def _by_procedure(frame: pd.DataFrame) -> list[Row]:
    """Within each population, one procedure's rows together."""
    runs: dict[tuple[str, str], list[Row]] = {}
    for row in records(frame):
        runs.setdefault((row["population"], row["procedure"]), []).append(row)
    return [row for run in runs.values() for row in run]


def _statistic(row: Row) -> str:
    warp = WARP_SPEED if row["pvalue_kind"] == "warp-speed" else ""
    clipped = CLIPPED if pd.notna(row["clipped"]) and row["clipped"] else ""
    return statistic_text(row["ad_statistic"]) + warp + clipped


def _verdict(row: Row) -> str:
    return NOT_UNIFORM if row["ad_pvalue_holm"] < FAMILY_LEVEL else ""


def _verdict_note(analysis: Analysis) -> str:
    tests = counted(len(analysis.frames["uniformity"]), "test")
    return (
        f"{NOT_UNIFORM} marks p-values that are not uniform: Anderson–Darling rejects at "
        f"{level_text(FAMILY_LEVEL)} after Holm's correction for the study's {tests}."
    )


def _footnotes(analysis: Analysis, frame: pd.DataFrame) -> list[str]:
    notes = [_verdict_note(analysis)]
    if (frame["pvalue_kind"] == "warp-speed").any():
        notes.append(
            f"{WARP_SPEED} Warp-speed p-values share one estimated null distribution, which can "
            "double A². Its p-value and the standard errors allow for that."
        )
    if clipped := int(frame["clipped"].sum()):
        notes.append(
            f"{CLIPPED} A p-value of exactly 0 or 1 would make A² infinite, so it counts as "
            f"1.1e-16 from that end ({clipped:,} in all). Such an A² depends on that choice."
        )
    return notes


def _adjustment_note(analysis: Analysis) -> str:
    return (
        "Size-adjusted power moves each test's cut-off until it rejects exactly "
        f"{level_text(analysis.level)} of the null population's samples, so that no test gains by "
        "being liberal. Its error includes that of the cut-off."
    )
