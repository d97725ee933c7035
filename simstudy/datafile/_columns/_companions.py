"""Notice the columns that would change the meaning of the values: censoring and counts."""

import re
from collections.abc import Iterator, Sequence

from simstudy.datafile._errors import listed, quoted
from simstudy.datafile._records import Finding
from simstudy.datafile._rows import Kind, Row, as_text, kind_of

_CENSORING_NAME = re.compile(
    r"cens\w*|status|state|events?|fail(ed|ure)?|suspen\w+|dead|died|death|delta|observed|fustat"
)
_CENSORING_VALUE = re.compile(
    r"(right|left|interval)?[ _-]?cens(ored)?|suspen\w+|run-?out|alive|surviv\w+|unfailed"
    r"|(still )?(running|working|operating|in service)"
)
_FAILURE_VALUE = re.compile(r"fail(ed|ure)?|broken?|dead|died")
_COUNT_NAME = re.compile(r"counts?|freq(uency)?|qty|quantity|weights?|n|num(ber)?|units|anzahl")
_NARROW = 3


def check_companions(names: Sequence[str], rows: Sequence[Row], index: int) -> Iterator[Finding]:
    """Judge the other columns by their names and by `rows`, the first and last of the table."""
    censoring, counts = [], []
    for i, name in enumerate(names):
        if i == index:
            continue
        cells = [row[i] for row in rows if len(row) > i]
        levels = {as_text([c]).lower() for c in set(cells) if kind_of(c) is not Kind.MISSING}
        words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
        label = quoted(name) if name else f"number {i + 1}"
        if _marks_censoring(words, levels, narrow=len(names) <= _NARROW):
            censoring.append(f"{label} ({listed([*map(quoted, sorted(levels))], 4)})")
        elif _holds_counts(words, levels, len(set(map(tuple, rows)))):
            counts.append(label)
    if censoring:
        yield Finding(
            "possible censoring",
            f"Column {' and column '.join(censoring[:3])} may mark censored values. Censoring is "
            "not modelled: every value was taken as an observed one, so if some are censored, "
            "the fit is biased and the p-value is not valid.",
        )
    if counts:
        yield Finding(
            "a count column",
            f"Column {counts[0]} may say how many times each value occurred. Counts are not "
            "modelled: each row was taken once. Repeat each value by its count and test that.",
        )


def _marks_censoring(words: list[str], levels: set[str], *, narrow: bool) -> bool:
    if any(_CENSORING_VALUE.fullmatch(level) for level in levels):
        return True
    if len(levels) > 1 and any(word.startswith(("censor", "suspen")) for word in words):
        return True
    telling = any(map(_CENSORING_NAME.fullmatch, words)) or any(
        map(_FAILURE_VALUE.fullmatch, levels)
    )
    if 2 <= len(levels) <= 4 and telling:
        return True
    return levels in ({"f", "s"}, {"f", "c"}, {"f", "rc"}) or (
        narrow and levels in ({"0", "1"}, {"true", "false"})
    )


def _holds_counts(words: list[str], levels: set[str], rows: int) -> bool:
    if not any(_COUNT_NAME.fullmatch(word) for word in words):
        return False
    whole = all(re.fullmatch(r"\d+(\.0*)?", level) for level in levels)
    # Serial numbers are all different, and a constant count changes no proportions.
    named_outright = words[0].startswith(("count", "freq"))
    return whole and len(levels) > 1 and (named_outright or len(levels) < rows)
