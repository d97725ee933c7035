"""Frames set as tables for readers, in each format."""

from simstudy.analysis._tables._choice import all_tables
from simstudy.analysis._tables._formats import (
    latex_document,
    not_a_formula,
    to_csv,
    to_latex,
    to_markdown,
)
from simstudy.analysis._tables._other_tables import until_text
from simstudy.analysis._tables._partition import partition
from simstudy.analysis._tables._pvalue_tables import published_rows
from simstudy.analysis._tables._table import (
    MOST_NAMED,
    Column,
    Row,
    Table,
    at_size,
    code_point,
    composed,
    counted,
    joined,
    level_text,
    listed,
    measured,
    percent,
    plain,
    printable,
    records,
    size_text,
    split_marks,
)

__all__ = [
    "MOST_NAMED",
    "Column",
    "Row",
    "Table",
    "all_tables",
    "at_size",
    "code_point",
    "composed",
    "counted",
    "joined",
    "latex_document",
    "level_text",
    "listed",
    "measured",
    "not_a_formula",
    "partition",
    "percent",
    "plain",
    "printable",
    "published_rows",
    "records",
    "size_text",
    "split_marks",
    "to_csv",
    "to_latex",
    "to_markdown",
    "until_text",
]
