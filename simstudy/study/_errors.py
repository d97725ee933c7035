"""The framework's error and warning, and the wording they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class StudyError(Exception):
    """A study cannot be run or read; the text names the cause and the mend."""


class OutputError(StudyError):
    """A procedure's outputs do not fit in a table, which no single replicate is to blame for."""


class StudyWarning(UserWarning):
    """The study goes on, but there is something its author should know."""


def suggest(wrong: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or the choices."""
    names = list(known)
    if close := get_close_matches(str(wrong), names, n=1):
        return f"did you mean {close[0]!r}?"
    return f"the choices are {some_of(names, 20)}" if names else "there are none to choose from"


def some_of(names: list[str], limit: int = 5, separator: str = ", ") -> str:
    more = [f"and {len(names) - limit:,} more"] if len(names) > limit else []
    return separator.join(names[:limit] + more)


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
