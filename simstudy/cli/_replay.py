"""`simstudy replay`: rerun one replicate, and compare it with what is stored."""

import argparse
import csv
import math
import pickle
import sys
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from simstudy._terminal import print_table, printable
from simstudy.cli._errors import UsageError
from simstudy.study import Replay, Row, open_results

_FORMATS = (".csv", ".txt", ".npy", ".pkl")
_RERUNS = 4


def main(argv: list[str]) -> int:
    options = _parser().parse_args(argv)
    if options.save and options.save.suffix not in _FORMATS:
        raise UsageError(f"--save: the file's name must end in one of {', '.join(_FORMATS)}")
    if options.save and options.save.exists():
        raise UsageError(f"--save: {options.save} exists already; remove it or use another name")
    replay = Replay(
        open_results(options.folder),
        options.population,
        options.n,
        options.replicate,
        options.procedure,
        options.config_dir,
    )
    if options.save:
        # First, since the procedure under suspicion may take the process down.
        _save_sample(replay, options.save)
    rows, tracebacks = replay.run()
    for traceback in tracebacks:
        print(printable(traceback), file=sys.stderr)
    agreements = [_compare(replay, name, row) for name, row in rows.items()]
    return 0 if all(agreements) else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "simstudy replay",
        description="Rebuild one replicate's sample, rerun it with full tracebacks, and compare "
        "it with what is stored. The exit code is 1 if they differ.",
    )
    add = parser.add_argument
    add("folder", metavar="DIR", type=Path, help="the study's output folder")
    add("--population", required=True, metavar="NAME")
    add("--n", type=int, metavar="N", help="the sample size, if the population has several")
    add("--replicate", required=True, type=int, metavar="I", help="counted from 0")
    add("--procedure", metavar="NAME", help="only this one")
    add("--save", type=Path, metavar="FILE", help=f"write the sample ({', '.join(_FORMATS)})")
    add(
        "--config-dir",
        type=Path,
        action="append",
        default=[],
        metavar="DIR",
        help="where the study's Python files are, if they have moved",
    )
    return parser


def _save_sample(replay: Replay, path: Path) -> None:
    try:
        sample = replay.sample()
    except (Exception, SystemExit):
        print("The population fails, so there is no sample to save.", file=sys.stderr)
        return
    if path.suffix == ".pkl":
        path.write_bytes(pickle.dumps(sample))
    elif path.suffix == ".npy":
        np.save(path, _as_array(sample))
    else:
        # The groups of a tuple stand side by side, and may differ in length.
        groups = map(_as_array, sample if isinstance(sample, tuple) else [sample])
        columns = [column for group in groups for column in np.atleast_2d(group.T).tolist()]
        rows = zip_longest(*columns, fillvalue="")
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            if hasattr(sample, "columns"):
                from simstudy.analysis import not_a_formula  # it loads pandas

                writer.writerow(not_a_formula(str(name)) for name in sample.columns)
            writer.writerows(rows)
    print(f"The sample is in {path}.")


def _as_array(sample: Any) -> Any:
    try:
        return np.atleast_1d(np.asarray(sample, dtype=float))
    except (TypeError, ValueError) as error:
        raise UsageError(
            "--save: this sample is not a table of numbers; use a .pkl file"
        ) from error


def _compare(replay: Replay, procedure: str, replayed: Row) -> bool:
    """Print the two rows side by side, and say whether they agree."""
    stored = replay.stored.get(procedure)
    rows = [replayed] if stored is None else [stored, replayed]
    outputs = dict.fromkeys(name for row in rows for name in row.outputs)
    lines = [["status", *(row.status for row in rows)]]
    if any(row.message for row in rows):
        lines.append(["message", *(row.message for row in rows)])
    lines += [[name, *(repr(row.outputs.get(name, math.nan)) for row in rows)] for name in outputs]
    print_table([procedure, *["stored", "replayed"][-len(rows) :]], lines, text={0, 1, 2})
    verdict, agrees = _verdict(replay, procedure, replayed)
    print(f"{procedure}: {verdict}\n")
    return agrees


def _differences(first: Row, second: Row) -> set[str]:
    """The outputs that differ by more than rounding."""

    def close(a: float | str | None, b: float | str | None) -> bool:
        try:  # a number in a column of text is stored as text
            # An iterative fit stops a little elsewhere when its arithmetic is reordered.
            return a == b or (
                a is not None and b is not None and math.isclose(float(a), float(b), rel_tol=1e-6)
            )
        except ValueError:
            return False

    names = first.outputs.keys() | second.outputs.keys()
    return {name for name in names if not close(first.outputs.get(name), second.outputs.get(name))}


def _verdict(replay: Replay, procedure: str, replayed: Row) -> tuple[str, bool]:
    if (stored := replay.stored.get(procedure)) is None:
        return "not stored yet", True
    differing = _differences(stored, replayed)
    if stored.status == replayed.status and not differing:
        exact = stored.outputs == replayed.outputs
        return (
            "identical to what is stored" if exact else "the same as what is stored, up to rounding"
        ), True
    unsteady: set[str] = set()
    for _ in range(_RERUNS if stored.status == replayed.status else 0):
        unsteady |= _differences(replayed, replay.run()[0][procedure])
        if differing <= unsteady:
            break
    if not differing or not differing <= unsteady:
        return "DIFFERS from what is stored; have the code or its packages changed?", False
    names = ", ".join(map(printable, sorted(differing)))
    if differing & replay.measured:
        return f"DIFFERS from run to run in {names}; draw random numbers only from `rng`", False
    return (
        f"matches on everything that can repeat. Every run gives another {names}, as it would for "
        "a time, or for random numbers that are not drawn from `rng`"
    ), True
