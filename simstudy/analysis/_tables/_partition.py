"""Keep tables and figures readable where populations have procedures of their own."""

from collections import Counter

import pandas as pd

MOST_PROCEDURES = 8


def partition(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """By the suffix of their file names: all rows, or the commonest procedures' and the others."""
    if rows["procedure"].nunique() <= MOST_PROCEDURES:
        return {} if rows.empty else {"": rows}
    sets = {name: frozenset(own) for name, own in rows.groupby("population")["procedure"]}
    own_sets = [sets[name] for name in rows["population"]]
    cells = rows.drop_duplicates(["population", "n"])
    commonest = Counter(sets[name] for name in cells["population"]).most_common(1)[0][0]
    main = pd.Series([each <= commonest for each in own_sets], index=rows.index)
    return {"": rows} if main.all() else {"": rows[main], "-other": rows[~main]}
