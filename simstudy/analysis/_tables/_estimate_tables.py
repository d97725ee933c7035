"""Tables about estimators."""

from collections.abc import Mapping

import pandas as pd

from simstudy.analysis._frames import KEYS, Analysis
from simstudy.analysis._tables._pvalue_tables import BRACKETS, FAILED, PROCEDURE, SIZE, rate
from simstudy.analysis._tables._table import (
    NOTHING,
    Column,
    Row,
    Table,
    in_sections,
    level_text,
    listed,
    measured,
    plain,
    printable,
    records,
    size_text,
)

_ESTIMATES = {
    "bias": "Bias",
    "empirical_se": "Empirical SE",
    "model_se": "Model SE",
    "rmse": "RMSE",
    "coverage": "Coverage, %",
}
_PRECISION = {
    "mean": "Mean",
    "median": "Median",
    "relative_bias": "Relative bias, %",
    "mse": "MSE",
    "relative_precision": "Precision gain, %",
}
_INTERVALS = {
    "model_se_error": "Model SE's error, %",
    "coverage": "Coverage, %",
    "bias_eliminated_coverage": "Without bias, %",
    "interval_length": "Length",
    "power": "Power, %",
}
_RATES = ("coverage", "bias_eliminated_coverage", "power")
_RELATIVE = ("relative_bias", "relative_precision", "model_se_error")


def estimate_tables(analysis: Analysis) -> list[Table]:
    frame = analysis.frames["estimates"]
    tables = [_table(analysis, "estimates", "Estimates against the true values", _ESTIMATES)]
    if analysis.about_estimators:
        tables.append(_table(analysis, "precision", "Location and precision", _PRECISION))
    if analysis.about_estimators and frame["intervals"].any():
        tables.append(_table(analysis, "intervals", "Standard errors and intervals", _INTERVALS))
    if own := {name: printable(name) for name in analysis.judging.measures}:
        tables.append(_table(analysis, "measures", "Your own measures", own))
    return tables


def _table(analysis: Analysis, name: str, title: str, headings: Mapping[str, str]) -> Table:
    frame = analysis.frames["estimates"]
    shown = {key: heading for key, heading in headings.items() if frame[key].notna().any()}
    if not (frame["procedure"] != frame["reference"]).any():
        shown.pop("relative_precision", None)
    levels = frame["confidence"][frame["intervals"] > 0].unique()

    def number(row: Row, key: str) -> str:
        if key in _RATES:
            return rate(analysis, row, key)
        if key == "relative_precision" and row["procedure"] == row["reference"]:
            return NOTHING
        unit = 100 if key in _RELATIVE else 1
        return measured(unit * row[key], unit * row[f"{key}_se"])

    def cells(row: Row) -> list[str]:
        lacking = row["estimates"] - row["intervals"] if row["intervals"] else 0
        failed = f"{row['failed']:,}" + (f" + {lacking:,}" if lacking > 0 else "")
        numbers = (number(row, key) for key in shown)
        return [size_text(row["n"]), row["procedure"], *numbers, failed]

    def heading(row: Row) -> str:
        truth = f" = {plain(row['truth'])}"
        if pd.isna(row["truth"]):
            truth = " against each replicate's own truth" * bool(pd.notna(row["bias"]))
        level = f", {level_text(row['confidence'])} intervals" if len(levels) > 1 else ""
        return f"{row['population']}: {row['estimand']}{truth}{level}"

    notes = [BRACKETS, *_notes(frame, shown)]
    if len(levels) == 1 and shown.keys() & {*_RATES}:
        notes.insert(1, f"Coverage is of {level_text(levels[0])} intervals.")
    columns = [SIZE, PROCEDURE, *map(Column, shown.values()), FAILED]
    sections = in_sections(records(frame), heading, cells)
    if name != "estimates":  # whose file has every measure
        numbers = [key + suffix for key in headings for suffix in ("", "_se")]
        frame = frame[[*KEYS, "estimand", "truth", *numbers, "failed"]]
    return Table(name, title, notes, columns, sections, frame)


def _notes(frame: pd.DataFrame, shown: Mapping[str, str]) -> list[str]:
    references = listed([printable(name) for name in frame["reference"].dropna().unique()] or [""])
    explained = {
        "model_se": "Model SE is the root mean square of the procedure's own standard errors.",
        "relative_precision": f"The gain in precision is over {references}: the ratio of the "
        "estimates' variances, less 1.",
        "model_se_error": "The model SE's error is relative to the empirical SE.",
        "bias_eliminated_coverage": "Without bias, intervals have to cover the mean estimate.",
        "power": "Power is how often the interval leaves out 0.",
    }
    notes = [note for key, note in explained.items() if key in shown]
    if ((frame["intervals"] > 0) & (frame["intervals"] < frame["estimates"])).any():
        notes.append("Under Failed, + counts estimates with no interval, which coverage omits.")
    if frame["relabelled"].any():
        notes.append(
            "The outputs are taken for a mixture's, whose components are matched to the nearest "
            "true ones in each fit; `relabel: false` turns that off."
        )
    return notes
