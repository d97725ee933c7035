"""From bytes to rows of cells, whichever kind of file they came from."""

from simstudy.datafile._rows._cells import (
    CENSORED,
    Cell,
    Decimal,
    Kind,
    Row,
    find_decimal,
    is_damaged_number,
    kind_of,
    tidy,
    to_float,
)
from simstudy.datafile._rows._grid import (
    COMMENT_MARKS,
    HEAD_ROWS,
    SPACES,
    Grid,
    Numbered,
    as_text,
    cell_text,
    filled_width,
    is_blank,
    is_comment,
)
from simstudy.datafile._rows._open import open_grid

__all__ = [
    "CENSORED",
    "COMMENT_MARKS",
    "HEAD_ROWS",
    "SPACES",
    "Cell",
    "Decimal",
    "Grid",
    "Kind",
    "Numbered",
    "Row",
    "as_text",
    "cell_text",
    "filled_width",
    "find_decimal",
    "is_blank",
    "is_comment",
    "is_damaged_number",
    "kind_of",
    "open_grid",
    "tidy",
    "to_float",
]
