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
    agreements = [_compare(name, replay.stored.get(name), row) for name, row in rows.items()]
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
    add("--n", required=True, type=int, metavar="N", help="the sample size")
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


def _compare(procedure: str, stored: Row | None, replayed: Row) -> bool:
    """Print the two rows side by side, and say whether they agree."""
    rows = [replayed] if stored is None else [stored, replayed]
    outputs = dict.fromkeys(name for row in rows for name in row.outputs)
    lines = [["status", *(row.status for row in rows)]]
    if any(row.message for row in rows):
        lines.append(["message", *(row.message for row in rows)])
    lines += [[name, *(repr(row.outputs.get(name, math.nan)) for row in rows)] for name in outputs]
    print_table([procedure, *["stored", "replayed"][-len(rows) :]], lines, text={0, 1, 2})
    verdict, agrees = _verdict(stored, replayed)
    print(f"{procedure}: {verdict}\n")
    return agrees


def _verdict(stored: Row | None, replayed: Row) -> tuple[str, bool]:
    if stored is None:
        return "not stored yet", True
    if (stored.status, stored.outputs.keys()) == (replayed.status, replayed.outputs.keys()):
        if stored.outputs == replayed.outputs:
            return "identical to what is stored", True
        if all(
            math.isclose(value, replayed.outputs[name]) for name, value in stored.outputs.items()
        ):
            return "the same as what is stored, up to rounding", True
    return "DIFFERS from what is stored; have the code or its packages changed?", False
