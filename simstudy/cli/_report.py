"""`simstudy report`, and the table that ends every run."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simstudy.analysis import Report

_COLUMNS = {
    "estimate": "the estimates",
    "se": "their standard errors",
    "lower": "the intervals' lower limits (default: from the standard errors)",
    "upper": "their upper limits",
    "method": "which method made each estimate",
    "replicate": "which data set it is from (default: methods are paired in order)",
}


def main(argv: list[str]) -> int:
    options = {k: v for k, v in vars(_parser().parse_args(argv)).items() if v is not None}
    if "by" in options:
        options["by"] = [name.strip() for given in options["by"] for name in given.split(",")]
    # Imported here so that --help is instant.
    from simstudy.analysis import write_report

    show_report(write_report(options.pop("folder"), **options))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "simstudy report",
        description="Write DIR/summary.csv and replace DIR/report/ with an HTML page, tables and "
        "figures, from the replicates stored so far; safe during a run. Or write the same for a "
        "table of estimates that was made elsewhere.",
    )
    # Or argparse would take -5e-1 for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    add = parser.add_argument
    add(
        "folder",
        metavar="DIR|TABLE",
        type=Path,
        help="the output folder of a study or of a --multirun; or a CSV, Parquet or Excel file "
        "with a row for each replicate and method",
    )
    add(
        "--level",
        dest="levels",
        type=float,
        action="append",
        metavar="ALPHA",
        help="a level at which to count rejections; repeat it for more. The first is that of "
        "the summary and the figures (default: 0.05, 0.01 and 0.1)",
    )
    add("--reference", metavar="NAME", help="the procedure or method to compare precision with")
    add("--drop-wild", action="store_true", help="leave out estimates very far from the rest")
    add("--output", metavar="DIR", help="where to write (default: DIR, or TABLE-report here)")
    add = parser.add_argument_group("for a table").add_argument
    for role, meaning in _COLUMNS.items():
        add(f"--{role}", metavar="COLUMN", help=meaning)
    add("--by", metavar="COLUMN", nargs="+", action="extend", help="the design's factors")
    add("--truth", metavar="VALUE|COLUMN", type=_number_or_name, help="the true value")
    add("--df", metavar="VALUE|COLUMN", type=_number_or_name, help="for t intervals")
    add("--confidence", metavar="LEVEL", type=float, help="of the intervals (default: 0.95)")
    add("--sheet", help="of a workbook")
    add("--header", metavar="LINE", type=int, help="the line that names the columns")
    add("--decimal", choices=["point", "comma"], help="where 1.234 could be either")
    return parser


def _number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def show_report(report: "Report") -> None:
    from simstudy.cli._report_terminal import print_report

    print_report(report)
