"""A table of estimates that was made elsewhere, opened as if it were a study's results."""

from simstudy.analysis._outside._long_form import TableOptions
from simstudy.analysis._outside._opening import is_table, open_table
from simstudy.analysis._outside._results import TableResults

__all__ = ["TableOptions", "TableResults", "is_table", "open_table"]
