"""From a DataFrame or a file to results."""

import os
import warnings
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from simstudy.analysis._outside._long_form import (
    Locate,
    Roles,
    TableError,
    checked,
    lookalikes,
    unused_factors,
)
from simstudy.analysis._outside._results import TableResults
from simstudy.datafile import DataFileError, read_table
from simstudy.study import StudyWarning

_FILE_OPTIONS = ("sheet", "header", "decimal")

Source = str | os.PathLike[str] | pd.DataFrame


def is_table(source: Source, options: dict[str, Any]) -> bool:
    if isinstance(source, pd.DataFrame):
        return True
    path = Path(source).expanduser()
    if options and (path / "study.json").exists():
        raise TableError(
            f"{next(iter(options))}: is for a table, and {source} is a study's folder, whose "
            "config says that"
        )
    return bool(options) or path.is_file()


def open_table(source: Source, options: dict[str, Any]) -> TableResults:
    if "estimate" not in options:
        raise TableError(
            "name the table's column of estimates, as in --estimate b (in Python, estimate='b')"
        )
    options = dict(options)
    reading = {name: options.pop(name) for name in _FILE_OPTIONS if name in options}
    by = options.pop("by", ())
    roles = Roles(**options, by=(by,) if isinstance(by, str) else tuple(by))
    name = "table" if isinstance(source, pd.DataFrame) else Path(source).name
    notes: list[str] = []
    try:
        frame, locate = _load(source, roles, reading, notes)
        frame = checked(frame, roles, locate)
    except (DataFileError, TableError) as error:
        where = "" if isinstance(source, pd.DataFrame) else f"{name}: "
        raise TableError(f"{where}{error}") from error
    if roles.replicate is None and (pooled := unused_factors(frame, roles)):
        notes.append(
            f"Rows that differ in {', '.join(map(repr, pooled))} are pooled. Name with `by` or "
            "`method` each column that is a factor of the design."
        )
    notes += islice(lookalikes(frame, roles), 3)
    for note in notes:
        warnings.warn(note, StudyWarning, stacklevel=2)
    return TableResults(name, frame, roles, notes)


def _load(
    source: Source, roles: Roles, reading: dict[str, Any], notes: list[str]
) -> tuple[pd.DataFrame, Locate]:
    if not isinstance(source, pd.DataFrame):
        path = Path(source).expanduser()
        if not _is_parquet(path):
            table = read_table(str(path), roles.numbers, roles.labels, **reading)
            if skipped := table.passed_over:
                more = f" and {len(skipped) - 1:,} more" * (len(skipped) > 1)
                notes.append(f"Passed over as no row of the table: {skipped[0]}{more}.")
            return pd.DataFrame(table.columns), lambda place: f"line {table.lines[place]:,}"
        try:
            source = pd.read_parquet(path)
        except (pa.ArrowException, OSError) as error:
            raise TableError(f"cannot be read as Parquet ({error})") from error
    index = source.index
    named = [name for name in index.names if name is not None and name not in source]
    frame = (source.reset_index(named) if named else source).reset_index(drop=True)
    return frame.rename(columns=str), lambda place: f"row {index[place]}"


def _is_parquet(path: Path) -> bool:
    """It has types of its own, so needs none of the guessing that text does."""
    if not path.is_file():
        return path.is_dir()
    with path.open("rb") as file:
        start = file.read(4096)
    return start.startswith(b"PAR1") and b"\x00" in start
