"""Judge the other columns by all of their rows: a status, counts, entry ages, or none of these."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from simstudy.datafile import _words as words
from simstudy.datafile._errors import DataFileError, flag, listed, quoted
from simstudy.datafile._life._plan import MARKED, Certainty, Plan, Reading
from simstudy.datafile._life._status import (
    BLANK,
    Levels,
    Meaning,
    is_status_name,
    key_of,
    meaning_of,
)
from simstudy.datafile._life._times import NARROW, first_cells, rough_numbers
from simstudy.datafile._records import Finding, Floats, Neighbour
from simstudy.datafile._rows import HEAD_ROWS, Cell, Kind

_MOST_LEVELS = 30
_MOST_UNKNOWN_LEVELS = 4
_MOST_REMARKS = 100_000
_CENSORING = "possible censoring"

Beside = Mapping[int, Sequence[Cell]]


def worth_reading(plan: Plan) -> list[int]:
    """The columns beside the values that have a role, or may turn out to have one."""
    layout, windy = plan.layout, _is_windy(plan)

    def may_matter(i: int) -> bool:
        name = layout.names[i]
        if not windy and _has_a_refrain(plan, i):
            return True
        if layout.kinds[i] is Kind.STAMP:
            return False
        if words.COUNT_NAME.occur_in(name) or words.MAYBE_COUNT_NAME.occur_in(name):
            return True
        if windy:
            return words.CENSORED.occur_in(name) or (is_status_name(name) and _is_narrow(plan))
        few = len(set(first_cells(layout, i))) <= _MOST_LEVELS
        return few or _is_narrow(plan) or words.ENTRY_NAME.occur_in(name)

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
    if any(marks) and not plan.has("status", "censored"):
        plan.consider(_marks(plan, marks))
    if plan.has("status"):
        if not plan.has("failed", "censored"):
            plan.consider(_given_status(plan, Levels.of(beside[plan.columns["status"]])))
    elif not plan.has("suspensions", "censored"):
        _find_status(plan, {i: few[i] for i in plan.free if i in few})
    for i in plan.free:
        if i in beside and (reading := _as_numbers(plan, i, values, beside[i])):
            plan.consider(reading)
    if not _is_windy(plan):
        plan.findings += [
            _emptiness(plan, i) for i in plan.free if i in few and _is_unfilled(plan, i, few[i])
        ]
    if plan.has("status", "censored", "suspensions", "upper") or _is_windy(plan):
        return ()
    return tuple(each for i in plan.free if i in few for each in _as_neighbour(plan, i, few[i]))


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


def _is_windy(plan: Plan) -> bool:
    """A logger's status and count are about the logger."""
    return plan.wind or words.WIND_NAME.occur_in(plan.layout.names[plan.columns["column"]])


def _is_narrow(plan: Plan) -> bool:
    return len(plan.layout.names) <= NARROW


def _marks(plan: Plan, marks: Sequence[str]) -> Reading:
    kinds = sorted(set(marks) - {""})
    claim = f"A value marked {listed([*map(quoted, kinds)], 4)} {{is}} censored"
    certainty = Certainty.LIKELY if "*" in kinds else Certainty.PLAIN
    return Reading(
        _CENSORING,
        claim,
        Certainty.SUSPECTED if _is_windy(plan) else certainty,
        words={"censored": [MARKED]},
    )


def _given_status(plan: Plan, levels: Levels) -> Reading:
    index = plan.columns["status"]
    name = plan.layout.names[index]
    # The user has said that it is a status, whatever it is called.
    meaning = meaning_of(name if is_status_name(name) else "status", levels.keys, narrow=True)
    if meaning is None and all(map(words.sense_of, levels.keys)):
        meaning = Meaning(frozenset(), Certainty.PLAIN)
    if meaning is None or meaning.certainty is Certainty.SUSPECTED:
        raise DataFileError(
            f"column {plan.label(index)} holds {_shown(levels.spellings)}. Say which of these "
            f"means a failure, as in {flag('failed', levels.spellings[0])}, or which means a unit "
            "that had not failed, with --censored."
        )
    return _as_status(plan, index, levels, meaning)


def _find_status(plan: Plan, columns: Mapping[int, Levels]) -> None:
    found = sorted(_meanings(plan, columns), key=lambda pair: -pair[1].certainty)
    if not found:
        return
    (index, meaning), *rivals = found
    censored = columns[index].rows_with(meaning.censored)
    otherwise = ""
    for i, rival in rivals:
        agrees = np.array_equal(columns[i].rows_with(rival.censored), censored)
        if not agrees and rival.certainty is Certainty.PLAIN and not otherwise:
            meaning = meaning._replace(certainty=Certainty.LIKELY)
            otherwise = f" Column {plan.label(i)} says otherwise: {flag('status', plan.name(i))}."
    earlier = any(words.LEFT.are(key) or words.INTERVAL.are(key) for key in columns[index].keys)
    if meaning.censored or earlier:
        plan.consider(_as_status(plan, index, columns[index], meaning, otherwise))
    plan.settled.update(i for i, _ in found)


def _meanings(plan: Plan, columns: Mapping[int, Levels]) -> Iterator[tuple[int, Meaning]]:
    for i, levels in columns.items():
        name = plan.layout.names[i]
        # Numbers of failures are counts, unless they are all 0 or 1.
        numbers = any(key.isdecimal() for key in {*levels.keys} - {"0", "1"})
        if words.COUNT_NAME.occur_in(name) or (numbers and _names_failures(name)):
            continue
        narrow = _is_narrow(plan) and not words.GROUP_NAME.occur_in(name)
        if (meaning := meaning_of(name, levels.keys, narrow=narrow)) is None:
            continue
        if not _is_windy(plan):
            yield i, meaning
        elif any(map(words.CENSORED.occur_in, (name, *levels.keys))):
            yield i, meaning._replace(certainty=Certainty.SUSPECTED)


def _names_failures(name: str) -> bool:
    kinds = (words.STATUS_NAME, words.CAUSE_NAME, words.TIME_NAME)
    if name.casefold() in ("event", "failure") or any(kind.occur_in(name) for kind in kinds):
        return False
    return bool(words.sense_of(name))


def _as_status(
    plan: Plan, index: int, levels: Levels, meaning: Meaning, otherwise: str = ""
) -> Reading:
    censored = levels.spelt(meaning.censored)
    failed = levels.spelt({*levels.keys} - meaning.censored - {BLANK})
    claim = f"Column {plan.label(index)} {{is}} a status"
    if censored:
        claim += f", with {_shown(censored)} for a unit that had not failed"
    if failed:
        claim += f"{' and' if censored else ', with'} {_shown(failed)} for one that had"
    by_failure = len(failed) == 1 or not censored
    if len(failed) == len(censored) == 1:
        reverse = f"{flag('status', plan.name(index))} {flag('failed', censored[0])}"
        otherwise = otherwise or f" If it is the other way round, pass {reverse}."
    elif len(levels.keys) > 2:
        otherwise = otherwise or " Repeat --censored for each level that had not failed."
    option = {"failed": failed} if by_failure else {"censored": censored}
    return Reading(_CENSORING, claim, meaning.certainty, {"status": index}, option, otherwise)


def _shown(levels: Sequence[str]) -> str:
    return listed([quoted(level) if level else "a blank" for level in levels], 6)


def _as_numbers(plan: Plan, index: int, values: Floats, cells: Sequence[Cell]) -> Reading | None:
    if plan.layout.kinds[index] is not Kind.NUMBER:
        return None
    name, column = plan.layout.names[index], f"Column {plan.label(index)} {{holds}}"
    if not plan.has("counts") and (certainty := _holds_counts(plan, name, values, cells)):
        claim = f"{column} the number of units in each row"
        return Reading("a count column", claim, certainty, {"counts": index})
    if _is_windy(plan):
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
    if plan.has("upper", "entry", "suspensions") or min(later, earlier) or not _is_narrow(plan):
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
    outright = words.COUNT_NAME.are(name) or _names_failures(name)
    if not (outright or words.COUNT_NAME.occur_in(name) or words.MAYBE_COUNT_NAME.occur_in(name)):
        return None
    keys = {key_of(cell) for cell in set(cells)} - {BLANK}
    steps = np.diff(values[~np.isnan(values)])
    tabulated = bool((steps > 0).all() or (steps < 0).all())
    counts = sorted(float(key) for key in keys if key.isdecimal())
    if (
        not counts
        or keys == {"1"}
        or len(keys) - len(counts) > (max(1, len(keys) / 5) if outright else 0)
    ):
        return None
    if outright and (plan.is_life or tabulated) and not _is_windy(plan):
        return Certainty.PLAIN
    # Serial numbers are all different, and a logger's count of readings hardly varies.
    serial = not outright and len(keys) == len(cells)
    if serial or (not plan.is_life and counts[0] > 0.9 * counts[-1]):
        return None
    return Certainty.LIKELY if plan.is_life and counts[0] <= 1 else Certainty.SUSPECTED
