"""What tells which units had failed: a status column, or marks on the values."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from simstudy.datafile import _words as words
from simstudy.datafile._errors import DataFileError, flag, listed, quoted
from simstudy.datafile._life._plan import LEFT, MARKED, Certainty, Plan, Reading
from simstudy.datafile._life._status import (
    BEFORE,
    BLANK,
    Levels,
    Meaning,
    earlier_of,
    is_left,
    is_status_name,
    key_of,
    meaning_of,
)
from simstudy.datafile._rows import Cell

_TOPIC = "possible censoring"


def judge_censoring(
    plan: Plan,
    marks: Sequence[str],
    beside: Mapping[int, Sequence[Cell]],
    few: Mapping[int, Levels],
) -> None:
    """Add it to the plan. `few` has the levels of those columns of `beside` that have few."""
    if plan.has("status"):
        if not plan.has("failed", "censored"):
            plan.consider(_given_status(plan, Levels.of(beside[plan.columns["status"]])))
    elif not plan.has("suspensions", "censored"):
        # Where marks name the units still running, a guess at a status is a false alarm.
        least = Certainty.PLAIN if {*marks} - {"", *BEFORE} else Certainty.SUSPECTED
        _find_status(plan, {i: few[i] for i in plan.free if i in few}, least)
    if any(marks) and not plan.has("status", "censored"):
        plan.consider(_marks(plan, marks))


def names_failures(name: str) -> bool:
    kinds = (words.STATUS_NAME, words.CAUSE_NAME, words.TIME_NAME)
    if name.casefold() in ("event", "failure") or any(kind.occur_in(name) for kind in kinds):
        return False
    return bool(words.sense_of(name))


def _marks(plan: Plan, marks: Sequence[str]) -> Reading:
    kinds = sorted(set(marks) - {""})
    claim = f"A value marked {listed([*map(quoted, kinds)], 4)} {{is}} censored"
    certainty = Certainty.LIKELY if "*" in kinds else Certainty.PLAIN
    certainty = Certainty.SUSPECTED if plan.is_windy else certainty
    return Reading(_TOPIC, claim, certainty, words={"censored": [MARKED]})


def _given_status(plan: Plan, levels: Levels) -> Reading:
    index = plan.columns["status"]
    name = plan.layout.names[index]
    keys = {*levels.keys} - {*map(key_of, plan.words[LEFT])}
    # The user has said that it is a status, whatever it is called.
    meaning = meaning_of(name if is_status_name(name) else "status", keys, narrow=True)
    if meaning is None and all(map(words.sense_of, keys)):
        meaning = Meaning(frozenset(), Certainty.PLAIN)
    if meaning is None or meaning.certainty is Certainty.SUSPECTED:
        raise DataFileError(
            f"column {plan.label(index)} holds {_shown(levels.spellings)}. Say which of these "
            f"means a failure, as in {flag('failed', levels.spelt(keys)[0])}, or which means a "
            "unit that had not failed, with --censored."
        )
    return _as_status(plan, index, levels, meaning)


def _find_status(plan: Plan, columns: Mapping[int, Levels], least: Certainty) -> None:
    found = [pair for pair in _meanings(plan, columns) if pair[1].certainty >= least]
    if not found:
        return
    (index, meaning), *rivals = sorted(found, key=lambda p: (-p[1].certainty, not p[1].censored))
    censored = columns[index].rows_with(meaning.censored)
    otherwise = ""
    for i, rival in rivals:
        agrees = rival.left or np.array_equal(columns[i].rows_with(rival.censored), censored)
        if not agrees and rival.certainty is Certainty.PLAIN and not otherwise:
            meaning = meaning._replace(certainty=Certainty.LIKELY)
            otherwise = f" Column {plan.label(i)} says otherwise: {flag('status', plan.name(i))}."
    if meaning.censored or meaning.left or earlier_of(columns[index].keys):
        plan.consider(_as_status(plan, index, columns[index], meaning, otherwise))
    plan.settled.update(i for i, _ in found)


def _meanings(plan: Plan, columns: Mapping[int, Levels]) -> Iterator[tuple[int, Meaning]]:
    for i, levels in columns.items():
        name = plan.layout.names[i]
        # Numbers of failures are counts, unless they are all 0 or 1.
        numbers = any(key.isdecimal() for key in {*levels.keys} - {"0", "1"})
        if words.COUNT_NAME.occur_in(name) or (numbers and names_failures(name)):
            continue
        narrow = plan.is_narrow and not words.GROUP_NAME.occur_in(name)
        if (meaning := meaning_of(name, levels.keys, narrow=narrow)) is None:
            continue
        if not plan.is_windy:
            yield i, meaning
        elif any(map(words.CENSORED.occur_in, (name, *levels.keys))):
            yield i, meaning._replace(certainty=Certainty.SUSPECTED)


def _as_status(
    plan: Plan, index: int, levels: Levels, meaning: Meaning, otherwise: str = ""
) -> Reading:
    given = {*map(key_of, plan.words[LEFT])}
    earlier = {*meaning.left, *filter(is_left, levels.keys)} - meaning.censored - given
    rest = {*levels.keys} - meaning.censored - earlier - given
    censored, left = levels.spelt(meaning.censored), levels.spelt(earlier)
    failed = levels.spelt(rest if meaning.blank_failed else rest - {BLANK})
    states = (
        (censored, "had not failed"),
        (failed, "had" if censored else "had failed"),
        (left, "had failed before that age"),
    )
    *others, last = [
        f"{_shown(them)} for {'one' if k else 'a unit'} that {state}"
        for k, (them, state) in enumerate(pair for pair in states if pair[0])
    ] or ["no level but those given"]
    told = " and ".join(filter(None, (", ".join(others), last)))
    claim = f"Column {plan.label(index)} {{is}} a status, with {told}"
    certainty = meaning.certainty
    if not (left or given or plan.has("upper")) and (found := _found_late(plan, index, failed)):
        certainty = min(certainty, Certainty.LIKELY)
        typed = " ".join(flag(LEFT, level) for level in found)
        otherwise += f" If a failure came at some time before that age, add {typed}."
    if len(failed) == len(censored) == 1 and not left and certainty is meaning.certainty:
        reverse = f"{flag('status', plan.name(index))} {flag('failed', censored[0])}"
        otherwise = otherwise or f" If it is the other way round, pass {reverse}."
    elif len(levels.keys) > 2:
        otherwise = otherwise or (
            " Repeat --censored for each level that had not failed, and name with "
            "--left-censored any that had failed before that age."
        )
    by_failure = len(failed) == 1 or meaning.blank_failed or not censored
    option = {"failed": failed} if by_failure else {"censored": censored}
    option |= {LEFT: [*plan.words[LEFT], *left]} if left else {}
    return Reading(_TOPIC, claim, certainty, {"status": index}, option, otherwise)


def _found_late(plan: Plan, index: int, failed: list[str]) -> list[str]:
    """The levels of failure whose age may be that of an inspection."""
    names = (plan.layout.names[i] for i in (plan.columns["column"], index))
    if any(map(words.INSPECTED.occur_in, names)):
        return failed
    return list(filter(words.INSPECTED.occur_in, failed))


def _shown(levels: Sequence[str]) -> str:
    return listed([quoted(level) if level else "a blank" for level in levels], 6)
