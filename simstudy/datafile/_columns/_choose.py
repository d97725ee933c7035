"""Choose the column to test."""

import unicodedata
from collections.abc import Collection

from simstudy.datafile._columns._layout import Layout
from simstudy.datafile._errors import DataFileError, counted, listed, printable, quoted
from simstudy.datafile._rows import Kind, as_text, tidy

_MOST_LISTED = 80
_OR_WRAPPED = "\nIf they are one list, written over several lines, pass --wrapped."


def choose_column(layout: Layout, wanted: str | None, taken: Collection[int] = ()) -> int:
    """The index of the column with this name or number, or else of the only numeric one."""
    numeric = [i for i, kind in enumerate(layout.kinds) if kind is Kind.NUMBER]
    if wanted is not None:
        return _find(layout, wanted, numeric, "--column", "The numeric columns")
    measured = [i for i in measured_columns(layout) if i not in taken]
    if len(measured) == 1:
        return measured[0]
    if not measured:
        raise DataFileError(
            "no column holds numbers, other than dates and times. Each value must stand alone in "
            "its field, with no unit. If only the first rows are empty, pass --column."
        )
    filled = sum(kind is not Kind.MISSING for kind in layout.kinds)
    raise DataFileError(
        f"there are {len(numeric)} numeric columns. Pass --column with the name or number of one:"
        f"{_menu(layout, numeric)}{_OR_WRAPPED * (not layout.headers and len(numeric) == filled)}"
    )


def measured_columns(layout: Layout) -> list[int]:
    numeric = (i for i, kind in enumerate(layout.kinds) if kind is Kind.NUMBER)
    return [i for i in numeric if not _is_row_label(layout, i)]


def find_column(layout: Layout, wanted: str, option: str) -> int:
    """The index of the column, of any kind, that `option` names."""
    return _find(layout, wanted, list(range(len(layout.kinds))), f"--{option}", "The columns")


def _find(layout: Layout, wanted: str, offered: list[int], option: str, heading: str) -> int:
    for key in (str, _fold, _without_unit):
        for names in layout.headers:
            matches = [i for i, name in enumerate(names) if name and key(name) == key(wanted)]
            if len(matches) == 1 and (key is not _without_unit or key(wanted) == _fold(wanted)):
                return matches[0]
            if len(matches) > 1:
                raise DataFileError(
                    f"{len(matches)} columns are called {quoted(wanted)}. Choose one by number, "
                    f"as in {option} {matches[0] + 1}:{_menu(layout, matches)}"
                )
    if wanted.isdecimal() and 1 <= int(wanted) <= len(layout.kinds):
        return int(wanted) - 1
    raise DataFileError(
        f"there is no column {quoted(wanted)}. If the names are on another line, pass "
        f"--header LINE. {heading}, by number and name:{_menu(layout, offered)}"
    )


def _fold(name: str) -> str:
    return unicodedata.normalize("NFKC", " ".join(str(tidy(name)).split()).casefold())


def _without_unit(name: str) -> str:
    return _fold(name).replace("[", "(").partition("(")[0].strip() or _fold(name)


def _is_row_label(layout: Layout, index: int) -> bool:
    """The unnamed first column in which pandas and R number their rows."""
    if index > 0 or layout.names[0] or not any(layout.names):
        return False
    return [as_text(row[:1]) for row in layout.body[:3]] in (["0", "1", "2"], ["1", "2", "3"])


def _menu(layout: Layout, indices: list[int]) -> str:
    lines = []
    for i in indices[:_MOST_LISTED]:
        values = [printable(as_text(row[i : i + 1]), 20) for row in layout.body[:3]]
        name = printable(layout.names[i]) or "(no name)"
        lines.append(f"{i + 1:5}  {name:24} {listed(values, 3)}, ...")
    if len(indices) > _MOST_LISTED:
        lines.append(f"  and {len(indices) - _MOST_LISTED:,} more")
    if layout.above and not layout.headers:
        line, row = layout.above[-1]
        lines.append(
            f"Line {line:,} ({quoted(as_text(row))}) has {counted(len(row), 'field')} and the "
            f"data have {len(layout.kinds)}, so it gives no names. Is a value split in two?"
        )
    return "".join("\n" + line for line in lines)
