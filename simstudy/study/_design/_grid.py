"""Expand a population's `grid` into one population for each combination of its factors."""

import itertools
import json
import math
import re
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from simstudy.study._design._design import KEY_COLUMNS, Factor, canonical
from simstudy.study._design._values import mapping
from simstudy.study._errors import StudyError, suggest

MAX_CELLS = 200_000


class GridPoint(NamedTuple):
    name: str
    entry: dict[str, Any]
    factors: dict[str, Factor]


def expand(group: str, entry: dict[str, Any], accepted: Container[str]) -> Iterator[GridPoint]:
    """`accepted` holds the names of the parameters of the population's function."""
    entry = dict(entry)
    key = f"populations.{group}"
    grid = mapping(entry.pop("grid", None), f"{key}.grid")
    if not grid:
        yield GridPoint(group, entry, {})
        return
    _check_levels(grid, f"{key}.grid")
    quoted = set(_references(entry))
    for wrong in sorted(quoted - set(grid)):
        if re.fullmatch(r"[^\W\d]\w*", wrong):
            raise StudyError(f"{key}: ${wrong} is not a factor of the grid; {suggest(wrong, grid)}")
    passed = [
        name for name in grid if name not in quoted or (name in accepted and name not in entry)
    ]
    if twice := [name for name in grid if name in entry and name not in _references(entry[name])]:
        raise StudyError(f"{key}.{twice[0]}: is also in the grid; keep one of the two")
    null_levels = _null_levels(entry.get("under_null"), grid, f"{key}.under_null")
    for combination in itertools.product(*grid.values()):
        levels = dict(zip(grid, combination, strict=True))
        point = _fill(entry, levels) | {name: levels[name] for name in passed}
        if null_levels:
            point["under_null"] = levels | null_levels == levels
            if not point["under_null"]:
                point.setdefault("size_from", _name(group, levels | null_levels))
        factors = {name: _as_column(level) for name, level in levels.items()}
        yield GridPoint(_name(group, levels), point, factors)


def _check_levels(grid: dict[str, Any], key: str) -> None:
    for name, levels in grid.items():
        if name in (*KEY_COLUMNS, "statistic", "pvalue"):
            raise StudyError(f"{key}.{name}: the results have a column of that name; use another")
        if not isinstance(levels, list) or not levels:
            raise StudyError(f"{key}.{name}: must be a list of values, not {levels!r}")
        if len(set(map(_label, levels))) < len(levels):
            raise StudyError(f"{key}.{name}: lists a value twice")
    if (size := math.prod(map(len, grid.values()))) > MAX_CELLS:
        raise StudyError(f"{key}: makes {size:,} populations; a study can have {MAX_CELLS:,} cells")


def _null_levels(under_null: Any, grid: dict[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(under_null, dict):
        return {}
    for name, level in under_null.items():
        if name not in grid:
            raise StudyError(f"{key}.{name}: is not a factor of the grid; {suggest(name, grid)}")
        if level not in grid[name]:
            raise StudyError(f"{key}.{name}: {level!r} is not one of the grid's {grid[name]}")
    return under_null


def _references(value: Any) -> Iterator[str]:
    """The names that stand after a `$`, at any depth."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _references(item)
    elif isinstance(value, str) and value.startswith("$"):
        yield value[1:]


def _fill(value: Any, levels: dict[str, Any]) -> Any:
    """Put each factor's level in the place of `$factor`."""
    if isinstance(value, dict):
        return {name: _fill(item, levels) for name, item in value.items()}
    if isinstance(value, list):
        return [_fill(item, levels) for item in value]
    if isinstance(value, str) and value.startswith("$"):
        return levels.get(value[1:], value)
    return value


def _name(group: str, levels: dict[str, Any]) -> str:
    # Sorted, so that reordering the grid's lines does not make new populations.
    return f"{group}({', '.join(f'{name}={_label(levels[name])}' for name in sorted(levels))})"


def _label(level: Any) -> str:
    if isinstance(level, str):
        return level
    return json.dumps(json.loads(canonical(level)), ensure_ascii=False)


def _as_column(level: Any) -> Factor:
    return _label(level) if isinstance(level, list | dict) else level
