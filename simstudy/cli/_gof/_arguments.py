"""The options of `simstudy gof`."""

import argparse
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from simstudy.cli._errors import UsageError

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
        "file", metavar="FILE", help="CSV or other text, xlsx or Parquet; - for standard input"
    )
    for add_group in (_add_reading, _add_sample, _add_test, _add_output):
        add_group(parser)
    options = parser.parse_args(_attach_negative_codes(argv))
    _check_together(options)
    return options


def _attach_negative_codes(argv: list[str]) -> list[str]:
    """argparse would take a code such as -999,9 or -1e30 for an option."""
    joined: list[str] = []
    for word in argv:
        if joined[-1:] == ["--missing"] and re.match(r"-[\d.]", word):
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


def _add_sample(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("calms, rounding and dependence").add_argument
    add(
        "--calm-below",
        metavar="X",
        type=_positive,
        help="leave out values below X, and fit the mixture truncated there",
    )
    add("--resolution", metavar="STEP", type=_positive, help="the values are rounded to this step")
    add("--thin", metavar="K", type=_whole(1), default=1, help="keep one row in K")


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
    add("--json", action="store_true", help="print one JSON object in place of the text")
    add("--plot", metavar="FILE", type=_picture, help="draw the fit as PNG, PDF, SVG, JPEG or EPS")


def _check_together(options: argparse.Namespace) -> None:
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
