"""The engine's cautions and errors, in the command line's flags and the file's lines."""

from functools import partial

from simstudy import gof
from simstudy.datafile import Column, Finding, flag

_FLAGS = {"truncated_at": "calm_below"}


def as_finding(caution: gof.Caution, column: Column) -> Finding:
    remedy = " ".join(_as_flag(mend.name, mend.value) for mend in caution.mends)
    return Finding(caution.breach, worded(caution, column), caution.undermines, remedy)


def worded(message: gof.Caution | gof.InputError, column: Column) -> str:
    return message.worded(partial(_word, column))


def _word(column: Column, term: gof.Term) -> str:
    if isinstance(term, gof.Place):
        return "the sample" if term.index is None else f"line {column.lines[term.index]:,}"
    return "pass " * isinstance(term, gof.Mend) + _as_flag(term.name, term.value)


def _as_flag(option: str, value: float | str | tuple[str, ...] | None) -> str:
    name = _FLAGS.get(option, option).replace("_", "-")
    if value is None or value is True:
        return "--status" if name == "censored" else f"--{name}"
    return flag(name, ",".join(value) if isinstance(value, tuple) else value)
