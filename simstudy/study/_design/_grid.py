"""Expand the `grid` of a population or procedure into one entry for each of its rows."""

import itertools
import json
import math
import re
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from simstudy.study._design._design import KEY_COLUMNS, Factor, canonical
from simstudy.study._errors import StudyError, suggest

MAX_CELLS = 200_000

Levels = dict[str, Any]


class GridPoint(NamedTuple):
    group: str
    entry: dict[str, Any]
    levels: Levels

    @property
    def name(self) -> str:
        # Sorted, so that reordering the grid's lines does not make new populations.
        parts = ", ".join(f"{name}={_label(self.levels[name])}" for name in sorted(self.levels))
        return f"{self.group}({parts})" if parts else self.group

    @property
    def factors(self) -> dict[str, Factor]:
        return {
            name: _label(level) if isinstance(level, list | dict) else level
            for name, level in self.levels.items()
        }

    def at(self, levels: Levels) -> "GridPoint":
        return self._replace(levels=self.levels | levels)


def expand(
    kind: str, group: str, entry: dict[str, Any], accepted: Container[str]
) -> list[GridPoint]:
    """`accepted` holds the names of the function's parameters.

    A population's `n` may be among the levels. It goes into the entry, and is no factor.
    """
    entry, key = dict(entry), f"{kind}.{group}"
    rows = _rows(entry.pop("grid", None), f"{key}.grid", kind)
    if not rows:
        return [GridPoint(group, entry, {})]
    everywhere = [name for name in rows[0] if all(name in row for row in rows)]
    quoted = set(_references(entry))
    for wrong in sorted(quoted - set(everywhere)):
        if re.fullmatch(r"[^\W\d]\w*", wrong):
            advice = suggest(wrong, everywhere)
            raise StudyError(f"{key}: ${wrong} is not a factor of the grid; {advice}")
    for name in everywhere:
        if name in entry and name not in _references(entry[name]):
            raise StudyError(f"{key}.{name}: is also in the grid; keep one of the two")
    only_quoted = {name for name in quoted - {"n"} if name not in accepted or name in entry}
    return [
        GridPoint(
            group,
            _fill(entry, row) | {name: row[name] for name in row if name not in only_quoted},
            {name: level for name, level in row.items() if name != "n"},
        )
        for row in rows
    ]


def _rows(grid: Any, key: str, kind: str) -> list[Levels]:
    if grid is None or grid == {}:
        return []
    if isinstance(grid, dict):
        rows = _crossed(grid, key, kind)
    elif isinstance(grid, list) and grid and all(isinstance(row, dict) for row in grid):
        rows = grid
        if len(set(map(canonical, rows))) < len(rows):
            raise StudyError(f"{key}: lists a row twice")
    else:
        raise StudyError(
            f"{key}: must be lists to cross, as in {{a: [1, 2]}}, or rows, as in "
            f"[{{a: 1, b: 2}}, {{a: 3, b: 5}}], not {grid!r}"
        )
    taken = {*KEY_COLUMNS, "statistic", "pvalue"} - ({"n"} if kind == "populations" else set())
    for name in taken & {name for row in rows for name in row}:
        raise StudyError(f"{key}.{name}: the results have a column of that name; use another")
    return rows


def _crossed(grid: dict[str, Any], key: str, kind: str) -> list[Levels]:
    for name, levels in grid.items():
        if not isinstance(levels, list) or not levels:
            raise StudyError(f"{key}.{name}: must be a list of values, not {levels!r}")
        if len(set(map(_label, levels))) < len(levels):
            raise StudyError(f"{key}.{name}: lists a value twice")
    if (size := math.prod(map(len, grid.values()))) > MAX_CELLS:
        raise StudyError(f"{key}: makes {size:,} {kind}; a study can have {MAX_CELLS:,} cells")
    return [dict(zip(grid, row, strict=True)) for row in itertools.product(*grid.values())]


def _references(value: Any) -> Iterator[str]:
    """The names that stand after a `$`, at any depth."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _references(item)
    elif isinstance(value, str) and value.startswith("$"):
        yield value[1:]


def _fill(value: Any, levels: Levels) -> Any:
    """Put each factor's level in the place of `$factor`."""
    if isinstance(value, dict):
        return {name: _fill(item, levels) for name, item in value.items()}
    if isinstance(value, list):
        return [_fill(item, levels) for item in value]
    if isinstance(value, str) and value.startswith("$"):
        return levels.get(value[1:], value)
    return value


def _label(level: Any) -> str:
    if isinstance(level, str) or type(level) is int:
        return str(level)
    return json.dumps(json.loads(canonical(level)), ensure_ascii=False)
