"""Life data: which columns are a status, interval ends, counts or entry ages, and what they say."""

from simstudy.datafile._life._ageless import report_ageless
from simstudy.datafile._life._assemble import Rows, assemble, joined, with_blank_ends
from simstudy.datafile._life._neighbours import judge_neighbours, worth_reading
from simstudy.datafile._life._plan import MARKED, Plan
from simstudy.datafile._life._times import failure_sheets, first_cells, plan_times, rough_numbers

__all__ = [
    "MARKED",
    "Plan",
    "Rows",
    "assemble",
    "failure_sheets",
    "first_cells",
    "joined",
    "judge_neighbours",
    "plan_times",
    "report_ageless",
    "rough_numbers",
    "with_blank_ends",
    "worth_reading",
]
