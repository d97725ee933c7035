"""`simstudy solve`: the sample size for a wanted power."""

import argparse
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from simstudy._launch import solve_sample_size
from simstudy._terminal import printable, say
from simstudy.cli._errors import UsageError

_KEYS = """keys:
  study=NAME|FILE.yaml   as for `simstudy run`, any of whose keys may follow
  population=NAME        may be left out if there is one alternative
  procedure=NAME         may be left out if there is one
  power=0.8 level=0.05
  min_n=2 max_n=100000   the sizes that may be tried
  precision=0.015        the half-width wanted of the interval, as a share of n
  max_replicates=100000  in all
  output=DIR             default: the study's folder with -solve added"""
_TEXTS = ("study", "population", "procedure", "output")


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "simstudy solve",
        description="Find the n that gives a test a wanted power, with a 95% interval.\n"
        "Replicates are stored, so the same command goes on where it was stopped.",
        epilog=_KEYS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("pairs", metavar="KEY=VALUE", nargs="+")
    options = dict(map(_pair, parser.parse_args(argv).pairs))
    if "study" not in options:
        raise UsageError("name the study, as in study=FILE.yaml")
    from simstudy.analysis import OutOfReachError  # it loads pandas

    try:
        found = solve_sample_size(options.pop("study"), **options)
    except OutOfReachError as error:
        say(f"simstudy: {error}")
        return 1
    print(printable(f"{found}\nThe replicates are in {found.folder}."))
    return 0


def _pair(argument: str) -> tuple[str, Any]:
    key, equals, value = argument.partition("=")
    if not equals and argument.endswith((".yaml", ".yml")):
        return "study", argument
    if key in _TEXTS and value:
        return key, value[1:-1] if value[0] == value[-1] in "'\"" else value
    try:
        parsed = OverridesParser.create().parse_override(argument)
    except HydraException as error:
        raise UsageError(f"cannot read {argument!r}; write KEY=VALUE") from error
    if parsed.is_sweep_override():
        raise UsageError(f"{argument!r} has several values; solve for one at a time")
    return parsed.key_or_group, parsed.value()
