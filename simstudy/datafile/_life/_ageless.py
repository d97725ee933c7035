"""Units with no age. Mostly they had not failed, so a fit without them has lives too short."""

from collections.abc import Iterator, Sequence

import numpy as np

from simstudy.datafile import _words as words
from simstudy.datafile._columns import Body
from simstudy.datafile._errors import counted, flag, listed, quoted
from simstudy.datafile._life._plan import Plan
from simstudy.datafile._life._status import BLANK, key_of
from simstudy.datafile._records import Finding, Floats
from simstudy.datafile._rows import Kind, as_text, kind_of


def report_ageless(
    plan: Plan, body: Body, values: Floats, codes: Sequence[str]
) -> Iterator[Finding]:
    """`values` are NaN for the rows that were left out."""
    if plan.is_windy:
        return
    yield from _in_the_footer(plan, body)
    index = plan.columns["column"]
    name = plan.layout.names[index]
    lives = plan.is_life or words.FAILED.occur_in(name) or words.LIFE_NAME.occur_in(name)
    two_lists = "suspensions" in plan.columns and not plan.has("counts")
    if not lives or two_lists or BLANK in map(key_of, codes):
        return
    rows = np.flatnonzero(np.isnan(values[: len(body.cells)])).tolist()
    blank = {body.lines[row] for row in rows if _lacks_an_age(plan, body, row)}
    if lines := sorted(blank - {line for line, _ in body.ragged}):
        message = (
            f"Left out {counted(len(lines), 'row')} with no age in column {plan.label(index)} "
            f"({listed([f'line {line:,}' for line in lines], 3)}). If these had not failed, the "
            f"fit is wrong without them: {_mend(plan)}. If the ages were lost by chance, pass "
            f"{flag('missing', BLANK)}."
        )
        # That option is no remedy to offer: it ends the doubt, and seldom the fault.
        yield Finding("units with no age", message)


def _lacks_an_age(plan: Plan, body: Body, row: int) -> bool:
    others = [key_of(cells[row]) for cells in body.beside.values()]
    # A row of dashes is no unit.
    empty = 0 < others.count(BLANK) == len(plan.layout.names) - 1
    return kind_of(body.cells[row]) is Kind.MISSING and not empty


def _in_the_footer(plan: Plan, body: Body) -> Iterator[Finding]:
    # Below life data such a line is a legend, or a tally of what is above.
    for line, row in () if plan.is_life else body.footer:
        text = as_text(row)
        plain = words.CENSORED.occur_in(text) or words.FAILED.occur_in(text)
        if plain and words.sense_of(text) is False:
            message = (
                f"Line {line:,} ({quoted(text)}) may tell of units that had not failed. If so, "
                f"give each a row, and {_mend(plan)}. If not, make it a comment with #."
            )
            yield Finding("possible censoring", message)
            return


def _mend(plan: Plan) -> str:
    marked = "" if plan.has("status", "upper", "suspensions") else ", as in 1234+"
    return f"write the age that each had reached{marked}"
