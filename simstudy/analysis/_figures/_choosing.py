"""Choose what a figure shows when the study has more than would stay readable."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from simstudy.analysis._figures._sheet import STYLES, keys
from simstudy.analysis._tables import partition, printable
from simstudy.study import Results

Item = TypeVar("Item")

MOST_PANELS = 24
_SHORT_NAME, _FEW_PANELS = 8, 8


@dataclass(frozen=True, slots=True)
class Block:
    """Rows that go on one sheet, and the procedures that its panels share, if they do."""

    suffix: str
    rows: pd.DataFrame
    shared: list[str]

    def legend(self, *, markers: bool = True) -> list[Artist]:
        return keys(self.shared, markers=markers)

    def procedures(self, axes: Axes, own: pd.DataFrame, *, markers: bool = True) -> list[str]:
        """In the order of STYLES. A panel with procedures of its own gets its own legend."""
        if self.shared:
            return self.shared
        names = distinct(own["procedure"])[: len(STYLES)]
        # The panel's title already says what the names may start with.
        labels = [name.removeprefix(f"{own['population'].iloc[0]}_") for name in names]
        axes.legend(
            handles=keys(labels, markers=markers),
            ncols=2 if max(map(len, labels)) <= _SHORT_NAME else 1,
            loc="upper left",
            fontsize=6,
            labelspacing=0.2,
            columnspacing=0.8,
            handletextpad=0,
            borderpad=0,
        )
        return names

    @property
    def caveat(self) -> str:
        most = self.rows.groupby("population")["procedure"].nunique().max()
        return f" The first {len(STYLES)} procedures are drawn." if most > len(STYLES) else ""


def blocks(rows: pd.DataFrame) -> Iterator[Block]:
    for suffix, own in partition(rows).items():
        names = distinct(own["procedure"])
        one_legend = not suffix or len(names) <= len(STYLES)
        yield Block(suffix, own, names[: len(STYLES)] if one_legend else [])


def distinct(column: pd.Series) -> list[str]:
    return list(dict.fromkeys(column.tolist()))


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """All of them, or `most` at even steps from the first to the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(k * (len(items) - 1) / max(most - 1, 1))] for k in range(most)]


def sampled(items: Sequence[Item], most: int) -> list[Item]:
    """As `spread`; but where even `most` would be a small part of them, a few say as much."""
    return spread(items, most if len(items) <= 10 * most else min(most, _FEW_PANELS))


def shown_of(shown: int, total: int, noun: str) -> str:
    if shown == total:
        return ""
    return f" {shown} of the {total:,} {noun} are drawn, at even steps through the design."


def columns_for(panels: int) -> int:
    """Few rows, evenly filled."""
    widest = 4 if panels <= 16 and panels != 5 else 6
    return math.ceil(panels / math.ceil(panels / widest))


def short_name(results: Results, name: str) -> str:
    """Where the whole study is one grid, its factors alone name a population."""
    group = results.populations[name].group
    if name.startswith(f"{group}(") and all(p.group == group for p in results.populations.values()):
        return name[len(group) + 1 : -1]
    return name


def panel_title(name: str, rows: pd.DataFrame, detail: str = "") -> str:
    failed = int(rows["failed"].sum())
    second_line = "; ".join(filter(None, [detail, f"{failed:,} failed" if failed else ""]))
    return "\n".join(filter(None, [printable(name), printable(second_line)]))


def failures_note(rows: pd.DataFrame) -> str:
    failed = int(rows["failed"].sum())
    return f" Failed and left out: {failed:,}." if failed else " No replicate failed."
