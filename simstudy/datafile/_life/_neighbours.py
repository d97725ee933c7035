"""Judge the other columns by all of their rows: a status, counts, entry ages, or none of these."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from simstudy.datafile import _words as words
from simstudy.datafile._errors import flag
from simstudy.datafile._life._censoring import judge_censoring, names_failures
from simstudy.datafile._life._plan import Certainty, Plan, Reading
from simstudy.datafile._life._status import BLANK, Levels, is_status_name, key_of, whole_number
from simstudy.datafile._life._times import first_cells, rough_numbers
from simstudy.datafile._records import Finding, Floats, Neighbour
from simstudy.datafile._rows import HEAD_ROWS, Cell, Kind

_MOST_LEVELS = 30
_MOST_UNKNOWN_LEVELS = 4
_MOST_REMARKS = 100_000

Beside = Mapping[int, Sequence[Cell]]


def worth_reading(plan: Plan) -> list[int]:
    """The columns beside the values that have a role, or may turn out to have one."""
    layout, windy = plan.layout, plan.is_windy

    def may_matter(i: int) -> bool:
        name = layout.names[i]
        if not windy and _has_a_refrain(plan, i):
            return True
        if layout.kinds[i] is Kind.STAMP:
            return False
        if words.COUNT_NAME.occur_in(name) or words.MAYBE_COUNT_NAME.occur_in(name):
            return True
        if windy:
            return words.CENSORED.occur_in(name) or (is_status_name(name) and plan.is_narrow)
        few = len(set(first_cells(layout, i))) <= _MOST_LEVELS
        return few or plan.is_narrow or words.ENTRY_NAME.occur_in(name)

    given = [i for role, i in plan.columns.items() if role != "column"]
    return [*given, *filter(may_matter, plan.free)]


def judge_neighbours(
    plan: Plan, values: Floats, marks: Sequence[str], beside: Beside
) -> tuple[Neighbour, ...]:
    """Add to the plan what the words tell, and return the columns that only evidence can judge."""
    few = {
        i: Levels.of(c)
        for i, c in beside.items()
        if len(set(c)) <= (_MOST_REMARKS if _has_a_refrain(plan, i) else 3 * _MOST_LEVELS)
    }
    judge_censoring(plan, marks, beside, few)
    for i in plan.free:
        if i in beside and (reading := _as_numbers(plan, i, values, beside[i])):
            plan.consider(reading)
    if not plan.is_windy:
        plan.findings += filter(None, (_if_overlooked(plan, i) for i in plan.unused))
        plan.findings += [
            _emptiness(plan, i) for i in plan.free if i in few and _is_unfilled(plan, i, few[i])
        ]
    if plan.has("status", "censored", "suspensions", "upper") or plan.is_windy:
        return ()
    return tuple(each for i in plan.free if i in few for each in _as_neighbour(plan, i, few[i]))


def _if_overlooked(plan: Plan, index: int) -> Finding | None:
    """The last guard, for a column whose name speaks of censoring in a way that no role took up."""
    name, keys = plan.layout.names[index], {*map(key_of, first_cells(plan.layout, index))}
    numbers = any(key[:1].isdecimal() for key in keys - {"0", "1"})
    if words.LEFT_CENSORED.occur_in(name):
        if len(keys) < 2 or (index in plan.settled and not plan.is_life):
            return None
        what, mend = "had failed before their age", "write those ages as in <5"
    elif not numbers or index in plan.settled or plan.has("status", "censored", "suspensions"):
        return None
    elif words.CENSORED.occur_in(name) or words.CENSORING.occur_in(name):
        what, mend = "had not failed", "name their ages or their numbers with --suspensions"
    elif words.AT_RISK_NAME.occur_in(name) and plan.has("counts"):
        what, mend = "had not failed", "give them rows of their own, with a status and a count"
    else:
        return None
    message = (
        f"Column {plan.label(index)} may tell of units that {what}, and it was not used. If it "
        f"does, {mend}. To do without it, pass {flag('ignore', plan.name(index))}."
    )
    return Finding("possible censoring", message)


def _has_a_refrain(plan: Plan, index: int) -> bool:
    """Remarks or dates of failure all differ, but for the one entry of the units still running."""
    if plan.layout.kinds[index] is Kind.NUMBER:
        return False
    if words.sense_of(plan.layout.names[index]):
        return True
    tally = Counter(first_cells(plan.layout, index)).most_common()
    return len(tally) > _MOST_UNKNOWN_LEVELS and tally[0][1] >= max(3, 5 * tally[1][1])


def _as_neighbour(plan: Plan, index: int, levels: Levels) -> Iterator[Neighbour]:
    if words.GROUP_NAME.occur_in(plan.layout.names[index]):
        return
    if 2 <= len(levels.keys) <= _MOST_UNKNOWN_LEVELS:
        yield Neighbour(plan.name(index), levels.spellings, levels.codes)
    elif _has_a_refrain(plan, index):
        usual = int(np.bincount(levels.codes).argmax())
        codes = (levels.codes != usual).astype(np.int64)
        yield Neighbour(plan.name(index), (levels.spellings[usual],), codes)


def _is_unfilled(plan: Plan, index: int, levels: Levels) -> bool:
    return levels.keys == (BLANK,) and is_status_name(plan.layout.names[index])


def _emptiness(plan: Plan, index: int) -> Finding:
    message = f"Column {plan.label(index)} is empty, so it marks no unit as still running."
    return Finding("an empty column", message, undermines=False)


def _as_numbers(plan: Plan, index: int, values: Floats, cells: Sequence[Cell]) -> Reading | None:
    if plan.layout.kinds[index] is not Kind.NUMBER:
        return None
    name, column = plan.layout.names[index], f"Column {plan.label(index)} {{holds}}"
    if not plan.has("counts") and (certainty := _holds_counts(plan, name, values, cells)):
        claim = f"{column} the number of units in each row"
        return Reading("a count column", claim, certainty, {"counts": index})
    if plan.is_windy:
        return None
    others, mine = np.array(rough_numbers(cells[:HEAD_ROWS])), values[:HEAD_ROWS]
    later, earlier = np.count_nonzero(others > mine), np.count_nonzero(others < mine)
    entry = f"{column} the age at which each unit came under observation"
    if not plan.has("entry") and words.ENTRY_NAME.occur_in(name):
        # A year of entry is no age, but one slip should be refused with its line.
        ages = later <= max(1, 0.1 * mine.size)
        return Reading("late entry", entry, Certainty.PLAIN, {"entry": index}) if ages else None
    # Whatever its name, a column that keeps to one side of the values, and near, is suspect.
    present = ~np.isnan(others + mine)
    if plan.has("upper", "entry", "suspensions") or min(later, earlier) or not plan.is_narrow:
        return None
    low, high = (mine[present], others[present]) if later else (others[present], mine[present])
    if max(later, earlier) < 10 or np.count_nonzero(high < low.max()) < high.size / 4:
        return None
    if later:
        claim = f"{column} the upper ends of the intervals in which units failed"
        return Reading("a column of later times", claim, Certainty.SUSPECTED, {"upper": index})
    typed = f"{flag('column', plan.name(index))} {flag('upper', plan.name(plan.columns['column']))}"
    otherwise = f" If it holds the lower ends of intervals, pass {typed}."
    topic = "a column of earlier times"
    return Reading(topic, entry, Certainty.SUSPECTED, {"entry": index}, {}, otherwise)


def _holds_counts(plan: Plan, name: str, values: Floats, cells: Sequence[Cell]) -> Certainty | None:
    outright = words.COUNT_NAME.are(name) or names_failures(name)
    if not (outright or words.COUNT_NAME.occur_in(name) or words.MAYBE_COUNT_NAME.occur_in(name)):
        return None
    keys = {key_of(cell) for cell in set(cells)} - {BLANK}
    steps = np.diff(values[~np.isnan(values)])
    tabulated = bool((steps > 0).all() or (steps < 0).all())
    counts = sorted(count for key in keys if (count := whole_number(key)) is not None)
    if (
        not counts
        or keys == {"1"}
        or len(keys) - len(counts) > (max(1, len(keys) / 5) if outright else 0)
    ):
        return None
    if outright and (plan.is_life or tabulated) and not plan.is_windy:
        return Certainty.PLAIN
    # Serial numbers are all different, and a logger's count of readings hardly varies.
    serial = not outright and len(keys) == len(cells)
    if serial or (not plan.is_life and counts[0] > 0.9 * counts[-1]):
        return None
    return Certainty.LIKELY if plan.is_life and counts[0] <= 1 else Certainty.SUSPECTED
