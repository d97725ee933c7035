"""Which group each row belongs to: by a column's levels, by part of a date, or by direction."""

from simstudy.datafile._groups._grouping import alternating_column, group_rows, grouping_column
from simstudy.datafile._groups._sectors import sector_name

__all__ = ["alternating_column", "group_rows", "grouping_column", "sector_name"]
