"""A measure's range over some rows, in words."""

import pandas as pd

from simstudy.analysis._tables import Row, at_size, joined, measured, percent, records


def span(
    rows: pd.DataFrame, name: str, *, where: bool = True, lead: str = "from ", rate: bool = True
) -> str:
    low, high = records(rows.loc[[rows[name].idxmin(), rows[name].idxmax()]])
    if rate and len(rows) > 1 and round(low[name], 3) == round(high[name], 3):
        return f"{100 * low[name]:.1f}% throughout"
    ends = [figure(row, name, where=where, rate=rate) for row in (low, high)]
    return ends[0] if len(rows) == 1 else f"{lead}{ends[0]} to {ends[1]}"


def figure(row: Row, name: str, *, where: bool = True, rate: bool = True) -> str:
    numbers = row[name], row[f"{name}_se"]
    value, _, se = (percent(*numbers, 1) if rate else measured(*numbers)).partition(" ")
    details = [f"SE {se.strip('()')}"] * bool(se) + [place(row)] * where
    return value + "%" * rate + (f" ({'; '.join(details)})" if details else "")


def place(row: Row) -> str:
    return joined(row.get("estimand", ""), row["procedure"], row["population"], at_size(row["n"]))
