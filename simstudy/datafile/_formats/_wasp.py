"""WAsP's observed wind climate (.tab): how often each class of speed comes from each sector.

Under a title are the site; the number of sectors, a factor for the speeds and an offset for the
directions; each sector's share; and for each class its upper edge and its share in each sector.
"""

from itertools import islice

import numpy as np

from simstudy.datafile._errors import DataFileError, counted, quoted
from simstudy.datafile._formats._shares import as_classes
from simstudy.datafile._groups import sector_name
from simstudy.datafile._records import Column, Finding, Floats, Grouping, Roles
from simstudy.datafile._rows import Grid, Row, as_text, is_comment, to_float

_LONGEST_HEAD = 12
_MANY_SECTORS = 8


def read_wasp(grid: Grid, roles: Roles) -> Column | None:
    filled = ((line, row) for line, row in grid.rows() if as_text(row))
    rows = list(islice(filled, _LONGEST_HEAD))
    head = [_numbers(row) for _, row in rows]
    start = next(
        (i for i in range(1, len(head) - 3) if _starts_here(*head[i - 1 : i + 3])),
        None,
    )
    if start is None:
        return None
    count, factor, offset, *_ = head[start]
    sectors = _shares(*rows[start + 1], int(count))
    body = [(n, row) for n, row in (*rows[start + 2 :], *filled) if not is_comment(row[0])]
    table = np.array([_shares(line, row, sectors.size + 1) for line, row in body])
    lines, edges, within = np.array([n for n, _ in body]), table[:, 0] * factor, table[:, 1:]
    if (falls := np.flatnonzero(np.diff(edges, prepend=0.0) <= 0)).size:
        raise DataFileError(
            f"line {lines[falls[0]]:,} starts with {table[falls[0], 0]:g}, but in a WAsP table "
            "each line starts with the upper edge of its class, and these rise from above 0."
        )
    totals = within.sum(axis=0)
    if not (sectors * totals).any():
        raise DataFileError("the WAsP table holds only zeros.")
    are_counts = _are_counts(within, sectors)
    weights = within if are_counts else within * sectors / np.where(totals, totals, 1.0)
    directions = (offset + np.arange(sectors.size) * 360 / sectors.size).tolist()
    note = f"Read as a WAsP table of {counted(sectors.size, 'sector')}."
    if roles.by is None and roles.direction is None:
        note += " They are taken together; --by sector fits each."
    lower = Column(
        name="wind speed (m/s)",
        position=1,
        sheet=grid.sheet,
        values=np.repeat(np.append(0.0, edges[:-1]), sectors.size),
        lines=np.repeat(lines, sectors.size),
        left_out={"header": start + 2},
        findings=(Finding("a WAsP table", note, undermines=False),),
        wind=True,
        grouping=_by_sector(roles, directions, edges.size),
    )
    upper = np.repeat(edges, sectors.size)
    return as_classes(lower, upper, weights.ravel(), roles.sample_size, counted=are_counts)


def _numbers(row: Row) -> Floats:
    return np.array([to_float(word.replace(",", "."), "point") for word in as_text(row).split()])


def _starts_here(site: Floats, settings: Floats, sectors: Floats, first: Floats) -> bool:
    if site.size != 3 or settings.size not in (3, 4) or not np.isfinite([*site, *settings]).all():
        return False
    # Any narrow table with a blank cell may have this shape, but will not add up.
    adds_up = sectors.size == settings[0] and abs(sectors.sum() - 100) < 2
    return bool(
        first.size == settings[0] + 1
        and settings[1] > 0
        and (adds_up or settings[0] >= _MANY_SECTORS)
    )


def _shares(line: int, row: Row, count: int) -> Floats:
    numbers = _numbers(row)
    if numbers.size != count or not (np.isfinite(numbers) & (numbers >= 0)).all():
        raise DataFileError(
            f"line {line:,} reads {quoted(as_text(row))}, where this WAsP table needs "
            f"{counted(count, 'number')}, none of them negative. Mend it."
        )
    return numbers


def _are_counts(within: Floats, sectors: Floats) -> bool:
    """Whole numbers, whose totals go with the sectors' shares and are no per cent or per mille."""
    totals = within.sum(axis=0)
    scaled = any(np.allclose(totals[totals > 0], whole, rtol=0.05) for whole in (100, 1000))
    alike = np.allclose(totals / totals.sum(), sectors / sectors.sum(), atol=0.002)
    return bool((within % 1 == 0).all()) and alike and not scaled


def _by_sector(roles: Roles, directions: list[float], classes: int) -> Grouping | None:
    if (asked := roles.by or roles.direction) is None:
        return None
    if asked.casefold() not in ("sector", "direction") or roles.sectors not in (
        None,
        len(directions),
    ):
        raise DataFileError("a WAsP table has no groups but its own sectors. Pass --by sector.")
    codes = np.tile(np.arange(len(directions)), classes)
    return Grouping("sector", tuple(map(sector_name, directions)), codes, one_record=True)
