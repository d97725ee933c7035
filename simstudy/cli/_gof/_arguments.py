"""The options of `simstudy gof`."""

import argparse
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from simstudy.cli._errors import UsageError

IN_METRES_A_SECOND = {"m/s": 1.0, "knots": 1852 / 3600, "km/h": 1 / 3.6, "mph": 0.44704}
_PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See `simstudy gof --help`.")


def parse(argv: list[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="simstudy gof",
        usage="%(prog)s FILE [--column NAME] [--json] [--plot FILE] [OPTIONS]",
        description="Test whether one column of a file follows a mixture of two Weibulls.",
        # An abbreviation that works today could become ambiguous when an option is added.
        allow_abbrev=False,
    )
    parser.add_argument(
        "file",
        metavar="FILE",
        help="CSV or other text, xlsx, Parquet, EPW or WAsP .tab; - for standard input",
    )
    for add_group in (_add_reading, _add_life, _add_sample, _add_wind, _add_test, _add_output):
        add_group(parser)
    options = parser.parse_args(_attach_negative_codes(argv))
    _check_together(options)
    options.wind |= options.unit is not None or options.direction is not None
    return options


def _attach_negative_codes(argv: list[str]) -> list[str]:
    """argparse would take a code such as -999,9 or -1e30 for an option."""
    joined: list[str] = []
    coded = ("--missing", "--failed", "--censored", "--left-censored")
    for word in argv:
        if joined and joined[-1] in coded and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add("--column", metavar="NAME", help="the column's name, or its number from 1")
    add("--sheet", metavar="NAME", help="the workbook's sheet, by name or number from 1")
    add("--header", metavar="LINE", type=_whole(0), help="the line with the names; 0 for none")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add(
        "--missing",
        metavar="CODE",
        action="append",
        default=[],
        help="a number or word that marks a missing value; repeat it for several",
    )
    add("--wrapped", action="store_true", help="the file is one list, written over several lines")
    add(
        "--classes",
        choices=("middles", "lower", "upper", "ranges"),
        help="the file is a frequency table, and its column holds the classes' middles, their "
        "lower or upper edges, or ranges such as 3-4",
    )
    add(
        "--sample-size",
        metavar="N",
        type=_whole(10, 10**9),
        help="how many values a table of shares comes from; without it there is no p-value",
    )
    add(
        "--ignore",
        metavar="COLUMN",
        action="append",
        default=[],
        help="read no meaning into this column; repeat it for several",
    )
    add("--as-given", action="store_true", help="choose no option from the file; only warn")


def _add_life(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("life data (chosen from the file where its meaning is plain)")
    add = group.add_argument
    add("--status", metavar="COLUMN", help="the column that says whether each unit failed")
    either = group.add_mutually_exclusive_group().add_argument
    either(
        "--failed",
        metavar="VALUE",
        action="append",
        default=[],
        help="the status of a failure; repeat it for several",
    )
    either(
        "--censored",
        metavar="VALUE",
        action="append",
        default=[],
        help="the status of a unit that had not failed; or without --status, 'marked' for values "
        "such as 120+, or 'negative'",
    )
    add(
        "--left-censored",
        metavar="VALUE",
        action="append",
        default=[],
        help="the status of a unit that had failed at some time before its age",
    )
    add(
        "--suspensions",
        metavar="NAME",
        help="the column or sheet of units that had not failed: their ages, or with --counts "
        "their number",
    )
    add("--upper", metavar="COLUMN", help="each unit failed between its value and this column's")
    add("--counts", metavar="COLUMN", help="how many units each row stands for")
    add("--entry", metavar="COLUMN", help="the age at which each unit came under observation")


def _add_sample(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "calms, rounding and dependence (chosen from the file where beyond doubt)"
    ).add_argument
    add(
        "--calm-below",
        metavar="X",
        type=_positive,
        help="leave out values below X, and fit the mixture truncated there",
    )
    add("--resolution", metavar="STEP", type=_positive, help="the values are rounded to this step")
    add("--serial", action="store_true", help="the rows are in time order; allow for dependence")
    add("--thin", metavar="K", type=_whole(1), default=1, help="keep one row in K")


def _add_wind(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("wind and groups")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--wind", action="store_true", help="the values are wind speeds: give the power density")
    add(
        "--unit",
        choices=tuple(IN_METRES_A_SECOND),
        help="of the wind speeds (default: as the column's name says, or m/s)",
    )
    either(
        "--by",
        metavar="COLUMN",
        help="also test each of this column's groups; or each month, season or year of a date",
    )
    either("--direction", metavar="COLUMN", help="also test each sector of this column's degrees")
    add("--sectors", metavar="N", type=_whole(2, 72), help="for --direction (default: 12)")


def _add_test(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the test").add_argument
    add(
        "--families",
        metavar="A,B",
        type=_families,
        default=("weibull", "weibull"),
        help="one or two of weibull, lognormal, gamma, normal (default: weibull,weibull)",
    )
    add(
        "--statistic",
        choices=("cvm", "ad", "watson", "ks"),
        type=str.lower,
        default="cvm",
        help="default: cvm",
    )
    add(
        "--method",
        choices=("auto", "calibrated", "expected", "paper", "bootstrap"),
        type=str.lower,
        default="auto",
        help="how the p-value is found (default: auto)",
    )
    add(
        "--resamples",
        metavar="B",
        type=_whole(19, 1_000_000),
        help="for the bootstrap (default: 999); if it is given, auto does not calibrate",
    )
    add("--seed", metavar="S", type=_whole(0), default=1, help="for the bootstrap (default: 1)")


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "--quantile",
        metavar="Q",
        type=_share,
        action="append",
        default=[],
        help="give this quantile with its interval, such as 0.1 for B10; repeat it for several",
    )
    add(
        "--reliability-at",
        metavar="AGE",
        type=_positive,
        action="append",
        default=[],
        help="give the share that outlives this age, with its interval; repeat it for several",
    )
    add("--json", action="store_true", help="print one JSON object in place of the text")
    add("--plot", metavar="FILE", type=_picture, help="draw the fit as PNG, PDF, SVG, JPEG or EPS")


def _check_together(options: argparse.Namespace) -> None:
    if options.status is None and options.left_censored:
        raise UsageError(
            "--left-censored needs --status COLUMN. Without one, write <5 in the file."
        )
    if options.status is None and (options.failed or {*options.censored} - {"marked", "negative"}):
        raise UsageError(
            f"--{'failed' if options.failed else 'censored'} needs --status COLUMN. Without one, "
            "--censored takes 'marked' (for values such as 120+) or 'negative'."
        )
    if options.status is not None and options.suspensions is not None:
        raise UsageError("give --status or --suspensions: each says which units had not failed.")
    if options.sectors is not None and options.direction is None:
        raise UsageError("--sectors needs --direction COLUMN.")
    plot = options.plot
    if plot and plot.exists() and Path(options.file).exists() and plot.samefile(options.file):
        raise UsageError("--plot would overwrite the data. Name another file.")


def _whole(least: int, most: int = 2**63 - 1) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
            bounds = f"from {least} to {most:,}" if most < 2**62 else f"of {least} or more"
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number {bounds}")
        return int(text)

    return convert


def _positive(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number such as 0.5")
    return value


def _share(text: str) -> float:
    try:
        value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        value = math.nan
    if not 1e-9 <= value <= 1 - 1e-9:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share such as 0.1 or 10%")
    return value


def _families(text: str) -> tuple[str, ...]:
    # The engine checks the names, so that a new family needs no change here.
    names = tuple(text.lower().replace(",", " ").split())
    if len(names) not in (1, 2):
        raise argparse.ArgumentTypeError("give one name or two, as in weibull,lognormal")
    return names


def _picture(text: str) -> Path:
    path = Path(text)
    if path.suffix.lower() not in _PICTURE_SUFFIXES:
        raise argparse.ArgumentTypeError(f"{text!r} must end in {', '.join(_PICTURE_SUFFIXES)}")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {str(path.parent)!r}")
    return path
