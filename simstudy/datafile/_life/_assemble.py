"""From the columns and their roles to each row's interval, count and age at entry."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from simstudy.datafile import _words as words
from simstudy.datafile._errors import DataFileError, counted, flag, listed, quoted
from simstudy.datafile._life._plan import LEFT, NEGATIVE, Plan
from simstudy.datafile._life._status import (
    BEFORE,
    BLANK,
    OPEN_ENDS,
    Levels,
    earlier_of,
    is_left,
    key_of,
)
from simstudy.datafile._records import Column, Finding, Floats, Grouping, Life
from simstudy.datafile._rows import Cell, cell_text

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Rows:
    """A table's body, with the values already read."""

    values: Column
    cells: Sequence[Cell]
    marks: Sequence[str]
    beside: dict[int, list[Cell]]
    numbers: Callable[[Sequence[Cell]], Floats]  # NaN for a missing value and for text
    codes: Sequence[str]  # of missing values

    def refusal(self, row: int, problem: str) -> DataFileError:
        return DataFileError(f"line {self.values.lines[row]:,} {problem}")


def with_blank_ends(plan: Plan, cells: list[Cell], codes: Sequence[str]) -> list[Cell]:
    """A lower end that is not there, however it is written, leaves its unit left-censored."""
    if not plan.has("upper"):
        return cells
    absent = {*map(key_of, codes), *(key for key in OPEN_ENDS if key[0] in "-*")}
    blanks = {cell for cell in set(cells) if key_of(cell) in absent}
    return ["" if cell in blanks else cell for cell in cells]


def assemble(plan: Plan, rows: Rows) -> Column:
    column, index = rows.values, plan.columns
    lower, left_out = column.values.copy(), Counter(column.left_out)
    upper = lower.copy()
    if plan.has("upper"):
        upper = _side_column(plan, rows, "upper")
        blank = np.isnan(lower) & np.isfinite(upper)
        blank &= Levels.of(rows.cells).rows_with({BLANK})
        lower[blank], left_out["missing"] = -np.inf, left_out["missing"] - int(blank.sum())
    if NEGATIVE in plan.words.get("censored", ()) and not plan.has("status"):
        lower, upper = np.abs(lower), np.where(lower < 0, np.inf, upper)
    findings = _apply_status(plan, rows, lower, upper) if plan.has("status") else []
    left_out["no status"] = int((np.isnan(lower) & ~np.isnan(column.values)).sum())
    upper[np.isnan(upper)] = np.inf
    if any(rows.marks):
        marks = np.array(rows.marks)
        before = np.isin(marks, BEFORE)
        upper[(marks != "") & ~before], lower[before] = np.inf, -np.inf
    counts = _side_column(plan, rows, "counts") if plan.has("counts") else None
    entry = np.nan_to_num(_side_column(plan, rows, "entry")) if plan.has("entry") else None
    if counts is not None and "suspensions" in index:
        counts = np.nan_to_num(counts)
    elif counts is not None and (gaps := np.flatnonzero(np.isnan(counts) & ~np.isnan(lower))).size:
        raise rows.refusal(
            gaps[0], f"has no count in column {plan.label(index['counts'])}. Fill it in."
        )
    column = replace(
        column,
        values=lower,
        life=Life(upper, counts, entry),
        left_out=dict(+left_out),
        findings=(*column.findings, *findings),
    )
    return _with_suspensions(plan, rows, column) if "suspensions" in index else column


def _side_column(plan: Plan, rows: Rows, role: str) -> Floats:
    """Its numbers, with NaN for a blank. Text is refused, as leaving it out could bias the fit."""
    cells = rows.beside[plan.columns[role]]
    numbers, blanks = rows.numbers(cells), {BLANK, *map(key_of, rows.codes)}
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        key = key_of(cells[row])
        if role == "upper" and (key in OPEN_ENDS or key == "+" or words.sense_of(key) is False):
            numbers[row] = np.inf
        elif key not in blanks:
            raise rows.refusal(
                row,
                f"has {quoted(cell_text(cells[row]))} in column {plan.label(plan.columns[role])}, "
                f"where --{role} needs a number. Mend it, or pass "
                f"{flag('missing', cell_text(cells[row]))} if it stands for a blank.",
            )
    return numbers


def _apply_status(plan: Plan, rows: Rows, lower: Floats, upper: Floats) -> list[Finding]:
    """Change the ends in place. A row whose status is unknown gets NaN."""
    index = plan.columns["status"]
    levels = Levels.of(rows.beside[index])
    option = "failed" if plan.has("failed") else "censored"
    named, given_left = ({*map(key_of, plan.words[name])} for name in (option, LEFT))
    keys = set(levels.keys)
    for name, absent in ((option, named - keys), (LEFT, given_left - keys)):
        if absent and (name != "censored" or len(keys) > 1):
            raise DataFileError(
                f"column {plan.label(index)} never holds {quoted(min(absent))}, only "
                f"{listed([*map(quoted, levels.spellings)], 8)}. Check --{name}."
            )
    # A blank is the other state, unless that has a word of its own.
    blanks = keys & {BLANK, *map(key_of, rows.codes)} - named - given_left
    unknown = blanks if keys - named - blanks else set()
    earlier = earlier_of(keys)
    running = (keys - named - earlier - unknown if option == "failed" else named) - given_left
    left = levels.rows_with({*filter(is_left, earlier - running), *given_left})
    between = levels.rows_with(earlier - running) & ~left & ~np.isnan(lower)
    if (open_ended := np.flatnonzero(between & ~(upper > lower) & ~(upper < lower))).size:
        raise rows.refusal(
            open_ended[0], "is an interval with one end. Name the column of the other with --upper."
        )
    censored, known = levels.rows_with(running), ~levels.rows_with(unknown)
    _check_marks(plan, rows, censored, known & ~np.isnan(lower))
    two_ends = censored & np.isfinite(lower + upper) & (upper > lower)
    # A row may give its one time in either column, and its status is that at the later.
    only = np.where(np.isfinite(upper), upper, lower)
    lower[:] = np.where(censored & ~np.isnan(lower), np.fmax(lower, only), lower)
    upper[:] = np.where(censored, np.inf, only)
    lower[left & ~np.isnan(lower)] = -np.inf
    doubts = [_running_with_two_ends(plan, rows, two_ends)] if two_ends.any() else []
    return doubts + _leave_out(~known, lower, rows, plan.label(index))


def _check_marks(plan: Plan, rows: Rows, censored: Flags, used: Flags) -> None:
    if not any(rows.marks):
        return
    marks = np.array(rows.marks)
    before = np.isin(marks, BEFORE)
    after = (marks != "") & ~before
    marked_at_odds = used & np.where(censored, before, after)
    at_odds = marked_at_odds if marked_at_odds.any() else used & censored & ~after & after.any()
    if at_odds.any():
        row, index = int(at_odds.argmax()), plan.columns["status"]
        raise rows.refusal(
            row,
            f"has {quoted(cell_text(rows.cells[row]))}, and the marks on the values disagree there "
            f"with column {plan.label(index)}. Mend it, or read the marks alone with "
            f"{flag('ignore', plan.name(index))}.",
        )


def _running_with_two_ends(plan: Plan, rows: Rows, which: Flags) -> Finding:
    """Such a status may also mean censored in any way, or the ends be ages at entry and exit."""
    column, upper, status = (plan.columns[role] for role in ("column", "upper", "status"))
    lines = rows.values.lines[which]
    message = (
        f"In {counted(lines.size, 'row')} from line {lines[0]:,}, a unit that had not failed has "
        "two ends, and was taken to be running at the upper."
    )
    if not plan.settled & {upper, status}:
        return Finding("running units with two ends", message, undermines=False)
    low, high, state = map(plan.name, (column, upper, status))
    typed = f"{flag('column', low)} {flag('upper', high)} {flag('status', state)}"
    message += (
        f" If that is right, pass {typed}. If it failed between them, pass "
        f"{flag('ignore', state)}; if they are ages at entry and exit, {flag('column', high)} "
        f"{flag('entry', low)}; and if the upper is a code for none, name it with --missing."
    )
    return Finding("running units with two ends", message, remedy=typed)


def _leave_out(unknown: Flags, lower: Floats, rows: Rows, label: str) -> list[Finding]:
    lines = rows.values.lines[unknown & ~np.isnan(lower)]
    lower[unknown] = np.nan
    if not lines.size:
        return []
    shown = listed([f"line {line:,}" for line in lines], 3)
    message = (
        f"Left out {counted(lines.size, 'row')} with no status in column {label} ({shown}). "
        "If a blank has a meaning, name it with the others of its kind, as in --censored ''."
    )
    return [Finding("rows with no status", message)]


def _with_suspensions(plan: Plan, rows: Rows, failures: Column) -> Column:
    """Beside counts the column holds counts at the same times, and otherwise times of its own."""
    assert failures.life is not None
    numbers, life = _side_column(plan, rows, "suspensions"), failures.life
    left_out = Counter(failures.left_out)
    if life.counts is None:
        left_out["missing"] -= int((np.isnan(failures.values) & ~np.isnan(numbers)).sum())
        times, counts = numbers, None
    else:
        times = np.where(np.isfinite(life.upper), life.upper, failures.values)
        counts = np.nan_to_num(numbers)
    running = replace(
        failures, values=times, life=life._replace(counts=counts), left_out={}, findings=()
    )
    return joined(replace(failures, left_out=dict(+left_out)), running)


def joined(failures: Column, running: Column) -> Column:
    """One column's rows, and then another's as units that had not failed."""
    both = (failures, running)
    lives = [column.life or Life(column.values, None, None) for column in both]

    def stacked(parts: list[Floats | None], usual: float) -> Floats | None:
        if all(part is None for part in parts):
            return None
        pairs = zip(both, parts, strict=True)
        return np.concatenate([np.full(c.values.size, usual) if p is None else p for c, p in pairs])

    return replace(
        failures,
        values=np.concatenate([failures.values, running.values]),
        lines=np.concatenate([failures.lines, running.lines]),
        left_out=dict(Counter(failures.left_out) + Counter(running.left_out)),
        findings=(*failures.findings, *running.findings),
        neighbours=(),
        grouping=_joined_groups(failures.grouping, running.grouping),
        life=Life(
            np.concatenate([lives[0].upper, np.full(running.values.size, np.inf)]),
            stacked([life.counts for life in lives], 1.0),
            stacked([life.entry for life in lives], 0.0),
        ),
    )


def _joined_groups(first: Grouping | None, second: Grouping | None) -> Grouping | None:
    if first is None or second is None:
        return None
    labels = tuple(dict.fromkeys(first.labels + second.labels))
    places = np.array([*map(labels.index, second.labels), -1])
    return first._replace(labels=labels, codes=np.append(first.codes, places[second.codes]))
