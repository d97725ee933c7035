"""Which columns hold the times: the values, interval ends, entry ages and suspensions."""

import operator
from collections.abc import Iterable, Sequence

from simstudy.datafile import _words as words
from simstudy.datafile._columns import Layout, choose_column, measured_columns
from simstudy.datafile._errors import flag, quoted
from simstudy.datafile._life._plan import Certainty, Plan, Reading
from simstudy.datafile._life._status import (
    BLANK,
    OPEN_ENDS,
    is_interval,
    is_status_name,
    key_of,
    meaning_of,
    whole_number,
)
from simstudy.datafile._rows import Cell, Grid, Kind, cell_text, kind_of_value, to_float

_NAMES_OF_ENDS = (
    (words.LOWER_NAME, words.UPPER_NAME),
    (words.LAST_SOUND_NAME, words.END_NAME),
    (words.START_NAME, words.END_NAME),
)


def failure_sheets(names: list[str]) -> list[str]:
    """Of a sheet of failures and one of suspensions, the first; otherwise all of them."""
    failures = [name for name in names if words.sense_of(name)]
    return failures if len(failures) == 1 and any(map(_means_suspensions, names)) else names


def _means_suspensions(name: str) -> bool:
    return words.sense_of(name) is False


def plan_times(plan: Plan, grid: Grid, wanted: str | None) -> int:
    """Settle these roles from the names and first rows, and return the values' index."""
    layout = plan.layout
    if wanted is not None:
        plan.assign("column", choose_column(layout, wanted))
    numeric = [i for i in plan.free if _is_numeric(layout, i)]
    candidates = layout.names if wanted is None else [layout.names[plan.columns["column"]]]
    if not (plan.wind or any(map(words.WIND_NAME.occur_in, candidates))):
        if pair := None if plan.has("upper", "entry") else _pair_of_ends(plan, numeric):
            plan.consider(pair)
        two = None if plan.has("suspensions", "status") else _suspensions(plan, grid, numeric)
        # Beside the ends of intervals, only numbers of units can be meant.
        if two and ("counts" in two.columns or not (pair or plan.has("upper"))):
            plan.consider(two)
        if "column" not in plan.columns and not plan.as_given:
            _choose_among_roles(plan)
    if "column" not in plan.columns:
        plan.assign("column", choose_column(layout, None, {*plan.ignored, *plan.columns.values()}))
    return plan.columns["column"]


def first_cells(layout: Layout, index: int) -> list[Cell]:
    return [row[index] if index < len(row) else "" for row in layout.body]


def rough_numbers(cells: Sequence[Cell]) -> list[float]:
    """Good enough to compare two columns, before the decimal mark is known."""
    return [to_float(cell_text(cell).replace(",", "."), "point") for cell in cells]


def _is_numeric(layout: Layout, index: int) -> bool:
    if layout.kinds[index] is Kind.MISSING:
        # A short column is empty in most rows.
        return Kind.NUMBER in map(kind_of_value, first_cells(layout, index))
    if layout.kinds[index] is Kind.TEXT:
        return any(key_of(cell) in OPEN_ENDS for cell in first_cells(layout, index))
    return index in measured_columns(layout)


def _is_flag(layout: Layout, index: int, codes: Iterable[str] = ("-1", "0", "1", "2")) -> bool:
    return set(map(key_of, first_cells(layout, index))) <= {BLANK, *codes}


def _statuses(plan: Plan) -> list[set[str]]:
    """The levels of each column that is, or may be, a status."""
    layout, found = plan.layout, []
    for i in [*plan.free, *([plan.columns["status"]] if plan.has("status") else [])]:
        name, keys = layout.names[i], set(map(key_of, first_cells(layout, i)))
        meaning = len(keys) <= 30 and meaning_of(name, keys, narrow=plan.is_narrow)
        if meaning or i not in plan.free or (len(keys) == 1 and is_status_name(name)):
            found.append(keys)
    return found


def _pair_of_ends(plan: Plan, numeric: list[int]) -> Reading | None:
    layout, chosen = plan.layout, plan.columns.get("column")
    usable = [i for i in [*numeric, chosen] if i is not None]
    # `left_truncation` and a flag called `left_censored` are no ends.
    usable = [
        i
        for i in usable
        if not words.ENTRY_NAME.occur_in(name := layout.names[i])
        and not (is_status_name(name) and _is_flag(layout, i, ("0", "1")))
    ]

    def named(kind: words.Words) -> list[int]:
        return [i for i in usable if kind.occur_in(layout.names[i])]

    for first, second in _NAMES_OF_ENDS:
        if len(lows := named(first)) != 1 or len(highs := named(second)) != 1:
            continue
        (low,), (high,) = lows, highs
        if low == high or chosen not in (None, low, high) or not _mostly_below(layout, low, high):
            continue
        ends = f"Each row of columns {plan.label(low)} and {plan.label(high)} {{holds}}"
        interval = f"{ends} the ends of the interval in which a unit failed"
        as_interval, as_entry = {"column": low, "upper": high}, {"column": high, "entry": low}
        statuses = _statuses(plan)
        worded = any(is_interval(key) for keys in statuses for key in keys)
        if first is not words.START_NAME or worded:
            return Reading("interval ends", interval, Certainty.PLAIN, as_interval)
        late = f"{ends} the ages at which a unit came under observation and left it"
        claim, columns, rival, what = (
            (late, as_entry, as_interval, "the ends of an interval")
            if statuses
            else (interval, as_interval, as_entry, "ages at entry and at failure")
        )
        typed = " ".join(flag(role, plan.name(i)) for role, i in rival.items())
        otherwise = f" If they are {what}, pass {typed}."
        return Reading("two columns of times", claim, Certainty.LIKELY, columns, {}, otherwise)
    return None


def _mostly_below(layout: Layout, low: int, high: int) -> bool:
    pairs = zip(*(rough_numbers(first_cells(layout, i)) for i in (low, high)), strict=True)
    return sum(a > b > 0 for a, b in pairs) <= max(1, 0.1 * len(layout.body))


def _suspensions(plan: Plan, grid: Grid, numeric: list[int]) -> Reading | None:
    layout, chosen, topic = plan.layout, plan.columns.get("column"), "possible censoring"
    sheets = [name for name in grid.other_sheets if _means_suspensions(name)]
    if len(sheets) == 1 and grid.sheet is not None and words.sense_of(grid.sheet):
        claim = f"Sheet {quoted(sheets[0])} {{holds}} units that had not failed"
        names = {"sheet": [grid.sheet], "suspensions": sheets}
        return Reading(topic, claim, Certainty.PLAIN, {}, names)
    ends = [plan.columns.get(role) for role in ("upper", "entry")]
    numeric = [i for i in numeric if i not in (chosen, *ends)]
    usable = [i for i in [*numeric, chosen] if i is not None]
    failures = [i for i in usable if words.sense_of(layout.names[i])]
    if plan.has("upper", "entry") and chosen in failures:
        failures.remove(chosen)
    if plan.has("counts"):
        failures = [plan.columns["counts"]]
    running = [i for i in numeric if _means_suspensions(layout.names[i])]
    if len(running) != 1:
        return None
    rest = [i for i in usable if i not in (*failures, *running) and not _is_label(layout, i)]
    column = f"Column {plan.label(running[0])} {{holds}}"
    if len(failures) == 1 and rest and chosen not in failures:
        both = (*failures, *running)
        if all(_is_flag(layout, i, ("0", "1")) for i in both) or not all(
            _is_whole(layout, i) for i in both
        ):
            return None
        claim = f"{column} the number of units taken off at each time, and column "
        claim += f"{plan.label(failures[0])} the number that failed"
        columns = {"counts": failures[0], "suspensions": running[0]}
        # Survivors may be counted again in every row.
        anew = (
            words.CENSORED.occur_in(name := layout.names[running[0]]) and "surv" not in name.lower()
        )
        return Reading(topic, claim, Certainty.PLAIN if anew else Certainty.SUSPECTED, columns)
    values = [chosen] if chosen is not None else failures or rest
    if len(values) != 1 or _is_flag(layout, running[0]):
        return None
    claim, columns = f"{column} the ages of units that had not failed", {"column": values[0]}
    certainty = Certainty.PLAIN if values == failures else Certainty.SUSPECTED
    if otherwise := _doubt_of_two_lists(plan, values[0], running[0]):
        certainty = min(certainty, Certainty.LIKELY)
    return Reading(topic, claim, certainty, columns | {"suspensions": running[0]}, {}, otherwise)


def _doubt_of_two_lists(plan: Plan, failures: int, running: int) -> str:
    """Two lists of ages have no gaps, and seldom the same length."""
    layout, pair = plan.layout, (failures, running)
    failed, ran = ([key_of(c) not in (BLANK, "0") for c in first_cells(layout, i)] for i in pair)
    if not any(map(operator.and_, failed, ran)):
        return ""
    gaps = any(filled != sorted(filled, reverse=True) for filled in (failed, ran))
    if (
        len(layout.names) > 2
        and all(_is_whole(layout, i) for i in pair)
        and (gaps or failed == ran)
    ):
        typed = f"{flag('counts', plan.name(failures))} {flag('suspensions', plan.name(running))}"
        return f" If the two hold numbers of units, pass {typed}, and name the ages with --column."
    return " If each row is one unit, empty that column for those that failed." if gaps else ""


def _is_whole(layout: Layout, index: int) -> bool:
    keys = {*map(key_of, first_cells(layout, index))} - {BLANK}
    return None not in map(whole_number, keys)


def _is_label(layout: Layout, index: int) -> bool:
    name, keys = layout.names[index], [key_of(cell) for cell in first_cells(layout, index)]
    if words.TIME_NAME.occur_in(name):
        return False
    counting = keys in ([str(i + start) for i in range(len(keys))] for start in (0, 1))
    return counting or words.LABEL_NAME.occur_in(name)


def _choose_among_roles(plan: Plan) -> None:
    """In life data the other numeric columns have roles of their own, which leaves one."""
    layout = plan.layout
    numeric = [i for i in measured_columns(layout) if i in plan.free]
    timely = [i for i in numeric if words.TIME_NAME.occur_in(layout.names[i])]

    def has_role(i: int) -> bool:
        name = layout.names[i]
        failures = i not in timely and words.sense_of(name) and _is_whole(layout, i)
        return bool(failures or words.COUNT_NAME.occur_in(name) or words.ENTRY_NAME.occur_in(name))

    if len(numeric) < 2 or not (plan.is_life or _statuses(plan) or any(map(has_role, numeric))):
        return
    rest = [i for i in numeric if not (has_role(i) or _is_flag(layout, i) or _is_label(layout, i))]
    if len(rest) > 1:
        rest = [i for i in rest if i in timely]
    if len(rest) > 1:
        # Beside a time, an age is the patient's.
        rest = [i for i in rest if layout.names[i].casefold() != "age"]
    if len(rest) == 1:
        claim = f"Column {plan.label(rest[0])} {{holds}} the values"
        plan.consider(Reading("the choice of column", claim, Certainty.PLAIN, {"column": rest[0]}))
