"""What one cell holds, and how a column of cells writes its numbers."""

import enum
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal

from simstudy.datafile._errors import DataFileError, quoted

# Workbooks and Parquet files hold real numbers, which need no parsing.
Cell = str | float
Row = Sequence[Cell]
Decimal = Literal["point", "comma"]

_MISSING_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "none", "nil", "\\n"}
    | {"missing", ".", "-", "--", "---", "–", "—", "?"}
    | {"#n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+(?:[{decimal}]\d*)?"
    return re.compile(rf"[+-]?(?:{plain}|{grouped})", re.ASCII)


_PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}
_TO_PYTHON = {
    "point": str.maketrans("", "", ", '’"),
    "comma": str.maketrans(",", ".", ". '’"),
}
_STAMP = re.compile(r"\d{1,4}[-/.: ]+(?:\d{1,3}|[^\W\d]{3,9})(?:[-/.:, ]+\d.*)?|\d{8}T\d.*")
# How people write a censored value: >100, <5, 100+, 100* or 100 S.
_DIGITS = r"[.,]?\d(?:[\d.,'’]| \d{3})*(?:[eE][+-]?\d+)?"
_MARK = r"[+*SC]|(?i:susp|cens)\w*"
# In 100,S the comma parts two fields.
CENSORED = re.compile(rf"([<>≥≤])=?\s*({_DIGITS})|({_DIGITS})(?<!,)\s*\(?({_MARK})\)?")
_DAMAGED = re.compile(
    r"[+-]?(inf|infinity|∞)|\*|(~ ?|(ca|approx|about)\.? )[\d.,]+|\d+[.,]\d+\S?", re.I
)


class Kind(enum.Enum):
    MISSING = enum.auto()
    NUMBER = enum.auto()
    STAMP = enum.auto()  # a date or a time of day
    TEXT = enum.auto()


def tidy(cell: Cell) -> Cell:
    """Trim a cell, and make full-width digits, no-break spaces and minus signs plain."""
    if isinstance(cell, float):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", _keep_powers(cell))
        cell = cell.replace("−", "-").replace("\ufeff", "").replace("\u200b", "")
    return cell.strip(" \t\r\n\f\x00\x1a")


def _keep_powers(text: str) -> str:
    # NFKC alone would turn 10³ into 103.
    return re.sub(r"(?<=\d)(?=[⁰¹²³⁴-⁹])", "^", text)


def kind_of(cell: Cell) -> Kind:
    cell = tidy(cell)
    if isinstance(cell, float):
        return Kind.MISSING if math.isnan(cell) else Kind.NUMBER
    if cell.lower() in _MISSING_WORDS:
        return Kind.MISSING
    if is_number(cell, "point") or is_number(cell, "comma"):
        return Kind.NUMBER
    return Kind.STAMP if _STAMP.fullmatch(cell) else Kind.TEXT


def unmarked(cell: Cell) -> tuple[Cell, str]:
    """Part a tidy cell into its number and its mark of censoring, if it has one."""
    if isinstance(cell, float) or not (found := CENSORED.fullmatch(cell)):
        return cell, ""
    return found[2] or found[3], found[1] or found[4]


def kind_of_value(cell: Cell) -> Kind:
    """As `kind_of`, but a number is one even with a mark of censoring."""
    kind = kind_of(cell)
    return kind_of(unmarked(tidy(cell))[0]) if kind is Kind.TEXT else kind


def is_damaged_number(cell: Cell) -> bool:
    """True for text such as >100, inf or "ca. 5.2", which is a row's value and not a title."""
    text = str(tidy(cell))
    return bool(CENSORED.fullmatch(text) or _DAMAGED.fullmatch(text))


def is_number(text: str, decimal: Decimal) -> bool:
    return _PATTERNS[decimal].fullmatch(text) is not None


def to_float(cell: Cell, decimal: Decimal) -> float:
    """The number in a tidy cell, or NaN if it holds none."""
    if isinstance(cell, float):
        return cell
    if not _PATTERNS[decimal].fullmatch(cell):
        return math.nan
    try:
        return float(cell if decimal == "point" else cell.translate(_TO_PYTHON[decimal]))
    except ValueError:
        return float(cell.translate(_TO_PYTHON[decimal]))


def find_decimal(
    cells: Sequence[Cell], lines: Sequence[int], neighbours: Iterable[Cell], *, semicolons: bool
) -> Decimal:
    """Decide between decimal points and commas, or refuse where 1.234 could be either.

    `neighbours` are cells of other columns, which are asked if the column's own do not tell.
    """
    texts = [cell for cell in cells if isinstance(cell, str)]
    point, comma = _proof(texts, "point"), _proof(texts, "comma")
    if point and comma:
        raise DataFileError(
            f"line {lines[cells.index(point)]:,} has a decimal point ({quoted(point)}) and line "
            f"{lines[cells.index(comma)]:,} a decimal comma ({quoted(comma)}). Mend the file, or "
            "pass --decimal point or --decimal comma to leave the other kind out."
        )
    if point or comma:
        return "point" if point else "comma"

    doubtful = [t for t in texts if ("," in t or "." in t) and kind_of(t) is Kind.NUMBER]
    if not doubtful:
        return "point"
    others = [text for cell in neighbours if isinstance(text := tidy(cell), str)]
    point, comma = _proof(others, "point"), _proof(others, "comma")
    if bool(point) != bool(comma):
        return "point" if point else "comma"
    example = next((text for text in doubtful if "," in text), doubtful[0])
    if "," not in example and not semicolons and not _has_hundreds(texts):
        return "point"
    raise DataFileError(
        f"{quoted(example)} on line {lines[cells.index(example)]:,} is "
        f"{to_float(example, 'point'):g} with --decimal point and "
        f"{to_float(example, 'comma'):g} with --decimal comma. Pass one of the two."
    )


def _proof(texts: Iterable[str], decimal: Decimal) -> str | None:
    """The first text that is a number with this decimal mark and not with the other."""
    other: Decimal = "comma" if decimal == "point" else "point"
    mark, thousands = (".", ",") if decimal == "point" else (",", ".")
    for text in texts:
        marked = mark in text or (thousands in text and text.count(thousands) > 1)
        if marked and is_number(text, decimal) and not is_number(text, other):
            return text
    return None


def _has_hundreds(texts: Iterable[str]) -> bool:
    """Whole numbers such as 850 beside 1.234 suggest that the point groups thousands."""
    return any(text.isdigit() and len(text) in (2, 3) and text.strip("9") for text in texts)
