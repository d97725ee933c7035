"""Whether a table is of frequencies, which columns hold what, and whether they are counts."""

import math
from collections.abc import Sequence

import numpy as np

from simstudy.datafile import _words as words
from simstudy.datafile._columns import Layout, find_column
from simstudy.datafile._formats._ranges import FEWEST_CLASSES, MOST_COLUMNS, Range
from simstudy.datafile._life import first_cells, rough_numbers
from simstudy.datafile._records import Floats, Roles
from simstudy.datafile._rows import (
    Cell,
    Kind,
    cell_text,
)

_SHARE_NAME = words.Words(
    r"per ?(cent(age)?|mille)|pct|share|prob(ability)?|fraction|proportion|rel(ative)?",
    r"anteil|prozent",
)
_RECORDS_NAME = words.Words("hours|hrs|stunden|records|occurrences?|observations|samples|n|number")
_COUNTS_NAME = words.Words("counts?|qty|quantity|anzahl")
_CLASS_NAME = words.Words("bins?|class|klasse|classe")


def class_columns(
    layout: Layout, wanted: str | None, roles: Roles
) -> tuple[int, int, int | None] | None:
    """The classes, the frequencies, and any column of upper edges."""
    if roles.status or roles.entry or roles.suspensions or roles.by or roles.direction:
        return None
    names, ignored = layout.names, {find_column(layout, name, "ignore") for name in roles.ignore}
    free = [i for i in range(len(names)) if i not in ignored and "cum" not in names[i].lower()]
    if roles.classes is None and any(words.sense_of(names[i]) is False for i in free):
        return None  # a table with units that had not failed is life data
    ranged = [i for i, cell in enumerate(layout.body[0]) if isinstance(cell, Range)]
    index = next(iter(ranged), None) if wanted is None else find_column(layout, wanted, "column")
    others = [i for i in free if i != index]
    if roles.counts is not None:
        beside = find_column(layout, roles.counts, "counts")
    else:
        tiers = (words.COUNT_NAME.occur_in, _RECORDS_NAME.occur_in, _names_shares)
        named = [i for tier in tiers for i in others if tier(names[i])]
        if len(others) == 1 and index in ranged:
            named = others
        if not named or len(free) > MOST_COLUMNS:
            return None
        beside = named[0]
    if index is None:
        index = next((i for i in others if i != beside and layout.kinds[i] is Kind.NUMBER), beside)
    if roles.upper is not None:
        return index, beside, find_column(layout, roles.upper, "upper")
    ends = (i for i in free if _holds_upper_edges(layout, index, i))
    return None if beside == index else (index, beside, next(ends, None))


def _holds_upper_edges(layout: Layout, lower: int, upper: int) -> bool:
    starts, ends = (np.array(rough_numbers(first_cells(layout, i))) for i in (lower, upper))
    touching = int(np.count_nonzero(ends[:-1] == starts[1:]))
    return touching >= max(FEWEST_CLASSES - 1, starts.size - 3)


def _names_shares(name: str) -> bool:
    return _SHARE_NAME.occur_in(name) or "%" in name or "‰" in name


def kind_of_classes(
    layout: Layout, index: int, beside: int, ends: int | None, *, asked: bool
) -> str:
    cells, name = [cell for cell in first_cells(layout, index) if cell != ""], layout.names[index]
    if any(isinstance(cell, Range) for cell in cells):
        return "ranges"
    # Counted times may be ages at failure or at inspection, and are read as life data.
    shares = _names_shares(layout.names[beside])
    if not (asked or words.WIND_NAME.occur_in(name) or _CLASS_NAME.occur_in(name)):
        return "ranges" if shares and ends is not None else ""
    values = np.array([value for value in rough_numbers(cells) if not math.isnan(value)])
    steps = np.diff(values)
    if steps.size < FEWEST_CLASSES or steps.min() <= 0:
        return ""
    if ends is not None:
        return "ranges"
    if words.UPPER_NAME.occur_in(name) or words.END_NAME.occur_in(name):
        return "upper"
    if words.LOWER_NAME.occur_in(name) or words.START_NAME.occur_in(name):
        return "lower"
    # A few empty classes may have been left out.
    widths = steps / steps.min()
    return "middles" if np.allclose(widths, np.rint(widths)) and np.median(widths) < 1.5 else ""


def holds_counts(name: str, cells: Sequence[Cell], weights: Floats) -> bool:
    marked = _names_shares(name) or any(cell_text(cell).endswith(("%", "‰")) for cell in cells)
    # Rounded shares miss their total by a little. Only a name can tell them from counts.
    scaled = any(abs(weights.sum() - whole) <= math.sqrt(weights.size) for whole in (100, 1000))
    either = not (_RECORDS_NAME.occur_in(name) or _COUNTS_NAME.occur_in(name))
    return not marked and bool((weights % 1 == 0).all()) and not (scaled and either)
