"""Life data: units that are censored, inspected, counted or first seen late."""

from simstudy.gof._sample._life._empirical import LifeTable, Steps, empirical, life_table
from simstudy.gof._sample._life._lifetimes import (
    NO_POINTS,
    NO_SPANS,
    Lifetimes,
    Points,
    Spans,
    as_lifetimes,
    distinct,
    observe_lives,
    rounded_spans,
)
from simstudy.gof._sample._life._lives import Lives, check_lives, lives_of
from simstudy.gof._sample._life._status import hidden_status

__all__ = [
    "NO_POINTS",
    "NO_SPANS",
    "LifeTable",
    "Lifetimes",
    "Lives",
    "Points",
    "Spans",
    "Steps",
    "as_lifetimes",
    "check_lives",
    "distinct",
    "empirical",
    "hidden_status",
    "life_table",
    "lives_of",
    "observe_lives",
    "rounded_spans",
]
