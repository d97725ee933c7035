"""`simstudy report`, and the table that ends every run."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simstudy.analysis import Report


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "simstudy report",
        description="Write DIR/summary.csv and replace DIR/report/ with an HTML page, tables and "
        "figures, from the replicates stored so far; safe during a run.",
    )
    parser.add_argument(
        "folder", metavar="DIR", type=Path, help="the output folder of a study, or of a --multirun"
    )
    parser.add_argument(
        "--level",
        type=float,
        action="append",
        metavar="ALPHA",
        help="a level at which to count rejections; repeat it for more. The first is that of "
        "the summary and the figures (default: 0.05, 0.01 and 0.1)",
    )
    arguments = parser.parse_args(argv)
    # Imported here so that --help is instant.
    from simstudy.analysis import write_report

    chosen = {"levels": arguments.level} if arguments.level else {}
    show_report(write_report(arguments.folder, **chosen))
    return 0


def show_report(report: "Report") -> None:
    from simstudy.cli._report_terminal import print_report

    print_report(report)
