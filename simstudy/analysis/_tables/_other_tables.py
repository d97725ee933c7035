"""Tables of paired differences, other outputs, stopping and failures."""

from simstudy.analysis._frames import Analysis
from simstudy.analysis._tables._pvalue_tables import (
    BRACKETS,
    FAILED,
    POPULATION,
    PROCEDURE,
    SIZE,
    rate,
)
from simstudy.analysis._tables._table import (
    Column,
    Row,
    Table,
    in_sections,
    level_text,
    measured,
    records,
    size_text,
)

_MEASURE_NAMES = {
    "rejection_rate": "Rejected, %",
    "adjusted_power": "Size-adjusted power, %",
    "bias": "Bias of {}",
    "mse": "MSE of {}",
    "coverage": "Coverage of {}, %",
}


def differences_table(analysis: Analysis) -> Table:
    frame = analysis.frames["differences"]
    main = frame[frame["level"].isna() | (frame["level"] == analysis.level)]
    first = main.groupby(["population", "n", "measure", "estimand"], sort=False, dropna=False)[
        "minus"
    ].transform("first")

    def heading(row: Row) -> str:
        return f"{row['population']}: {_MEASURE_NAMES[row['measure']].format(row['estimand'])}"

    def cells(row: Row) -> list[str]:
        difference = (
            measured(row["difference"], row["difference_se"])
            if row["measure"] in ("bias", "mse")
            else rate(analysis, row, "difference")
        )
        pair = f"{row['procedure']} − {row['minus']}"
        return [size_text(row["n"]), pair, difference, f"{row['pairs']:,}", f"{row['failed']:,}"]

    notes = [
        f"Over the samples on which both succeeded; tests are at {level_text(analysis.level)}. "
        f"{BRACKETS} Each procedure is set against the first; the CSV file has the other pairs."
    ]
    columns = [SIZE, Column("Procedures", numeric=False), Column("Difference"), Column("Pairs")]
    sections = in_sections(records(main[main["minus"] == first]), heading, cells)
    title = "Paired differences between procedures"
    return Table("differences", title, notes, [*columns, FAILED], sections, frame)


def outputs_table(analysis: Analysis) -> Table:
    frame = analysis.frames["outputs"]

    def cells(row: Row) -> list[str]:
        numbers = [measured(row[name], row[f"{name}_se"]) for name in ("mean", "sd")]
        return [size_text(row["n"]), row["procedure"], *numbers, f"{row['failed']:,}"]

    return Table(
        "outputs",
        "Other outputs of the procedures",
        [f"{BRACKETS} A value that is absent, NaN or infinite counts as failed."],
        [SIZE, PROCEDURE, Column("Mean"), Column("SD"), FAILED],
        in_sections(records(frame), lambda row: f"{row['population']}: {row['output']}", cells),
        frame,
    )


def texts_table(analysis: Analysis) -> Table:
    frame = analysis.frames["texts"]

    def cells(row: Row) -> list[str]:
        counts = [f"{row['count']:,}", rate(analysis, row, "share"), f"{row['failed']:,}"]
        return [size_text(row["n"]), row["procedure"], row["value"], *counts]

    return Table(
        "texts",
        "Outputs that are text",
        [f"{BRACKETS} A value that is absent counts as failed."],
        [SIZE, PROCEDURE, Column("Value", numeric=False), Column("Count"), Column("%"), FAILED],
        in_sections(records(frame), lambda row: f"{row['population']}: {row['output']}", cells),
        frame,
    )


def stops_table(analysis: Analysis) -> Table:
    frame = analysis.frames["stops"]

    def cells(row: Row) -> list[str]:
        why = "precise enough" if row["precise"] else "the ceiling"
        return [row["population"], size_text(row["n"]), f"{row['replications']:,}", why]

    return Table(
        "stops",
        "Where each cell stopped",
        ["A cell that hit the ceiling has larger Monte Carlo errors than `until` asks for."],
        [POPULATION, SIZE, Column("Replications"), Column("Reason", numeric=False)],
        in_sections(records(frame), lambda row: f"until {until_text(analysis)}", cells),
        frame,
    )


def until_text(analysis: Analysis) -> str:
    targets = analysis.results.config.get("until") or {}
    return ", ".join(f"SE of {name} ≤ {se:g}" for name, se in targets.items() if se is not None)


def times_table(analysis: Analysis) -> Table:
    frame = analysis.frames["times"]

    def cells(row: Row) -> list[str]:
        two_digits = float(f"{1000 * row['seconds']:.2g}")
        return [size_text(row["n"]), row["procedure"], f"{two_digits:,.10g}"]

    note = (
        "Wall time on whichever workers ran it, so it differs from run to run. Work that "
        "procedures share counts for the first of them."
    )
    return Table(
        "times",
        "Running time of each procedure",
        [note],
        [SIZE, PROCEDURE, Column("Milliseconds a replicate")],
        in_sections(records(frame), lambda row: row["population"], cells),
        frame,
    )


def failures_table(analysis: Analysis) -> Table:
    frame = analysis.frames["failures"]

    def cells(row: Row) -> list[str]:
        counts = [f"{row['count']:,}", str(row["first_replicate"])]
        return [size_text(row["n"]), row["procedure"], row["status"], *counts, row["message"]]

    status, message = Column("Status", numeric=False), Column("Message", numeric=False)
    return Table(
        "failures",
        "Failures and warnings",
        ["A failed replicate is in no measure. One that only warned counts like any other."],
        [SIZE, PROCEDURE, status, Column("Count"), Column("First"), message],
        in_sections(records(frame), lambda row: row["population"], cells),
        frame,
    )
