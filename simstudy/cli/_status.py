"""`simstudy status`: how far each cell has come."""

import argparse
from collections import Counter
from pathlib import Path

from simstudy._terminal import print_table, printable
from simstudy.study import open_results

_COUNTS = ("done", "warned", "failed", "missing")
_MOST_ERRORS = 5


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "simstudy status",
        description="Count each cell's replicates, without loading them; safe during a run. "
        "Those that warned keep their numbers, and are among the done.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="the study's output folder")
    results = open_results(parser.parse_args(argv).folder)
    tallies = results.tallies()
    header = ["population", "n", "procedure", *_COUNTS]
    print_table(header, ([getattr(tally, name) for name in header] for tally in tallies), {0, 2})
    done, _, failed, missing = (sum(getattr(tally, name) for tally in tallies) for name in _COUNTS)
    print(f"\n{printable(results.name)}: {done:,} done, {failed:,} failed, {missing:,} missing")
    errors = Counter(tally.first_error for tally in tallies if tally.first_error)
    for error, count in errors.most_common(_MOST_ERRORS):
        print(f"first error on {count:,} of the lines above: {printable(error)}")
    return 0
