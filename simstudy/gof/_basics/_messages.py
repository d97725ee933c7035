"""Cautions and errors, kept in parts so that each front end can word them in its own terms."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True, slots=True)
class Option:
    """The mention of an option, with or without a value."""

    name: str
    value: Any = None


@dataclass(frozen=True, slots=True)
class Mend:
    """Something to do, worded as a command. Only one that is `likely` to help is a remedy."""

    name: str
    value: Any
    likely: bool = True


@dataclass(frozen=True, slots=True)
class Place:
    """A position in the recorded series; or, with no index, the sample as a whole."""

    index: int | None = None


X = Place()
Term = Option | Mend | Place
Part = str | Term

# These change the sample, which a Python caller does by hand.
_BY_HAND = {
    "calm_below": "remove the values below {0} and pass truncated_at={0}",
    "missing": "remove the values of {0}",
}


def number(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(float(value)).removesuffix(".0")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _in_python(term: Term) -> str:
    if isinstance(term, Place):
        return "x" if term.index is None else f"x[{term.index}]"
    value = number(term.value) if isinstance(term.value, float) else repr(term.value)
    if isinstance(term, Option):
        return term.name if term.value is None else f"{term.name}={value}"
    return _BY_HAND.get(term.name, f"pass {term.name}={{0}}").format(value)


def _worded(parts: Iterable[Part], wording: Callable[[Term], str]) -> str:
    return "".join(part if isinstance(part, str) else wording(part) for part in parts)


class Message:
    parts: tuple[Part, ...]

    def worded(self, wording: Callable[[Term], str]) -> str:
        return _worded(self.parts, wording)

    @property
    def mends(self) -> list[Mend]:
        return [part for part in self.parts if isinstance(part, Mend) and part.likely]


class Caution(Message, str):
    """A sentence that says why a result may mislead."""

    kind: str
    undermines: bool
    """Whether it casts doubt on the p-value."""
    breach: str
    """The assumption that the sample breaks, if any, in words that complete "because of"."""
    proof: str
    """What puts the cause beyond doubt, if anything does. Its mend may then be applied unasked."""

    def __new__(
        cls,
        *parts: Part,
        kind: str = "",
        undermines: bool = True,
        breach: str = "",
        proof: str = "",
    ) -> Self:
        self = super().__new__(cls, _worded(parts, _in_python))
        self.parts, self.kind, self.undermines, self.breach = parts, kind, undermines, breach
        self.proof = proof
        return self

    @property
    def remedy(self) -> dict[str, Any]:
        """The options of `gof_test` that deal with it, for the same values."""
        return {mend.name: mend.value for mend in self.mends if mend.name not in _BY_HAND}


class InputError(Message, ValueError):
    """A sample or an option that is refused."""

    def __init__(self, *parts: Part) -> None:
        super().__init__(_worded(parts, _in_python))
        self.parts = parts

    @property
    def option(self) -> str | None:
        """The option that it is about, if any."""
        return next((part.name for part in self.parts if isinstance(part, Option | Mend)), None)


class SampleError(InputError):
    """The sample cannot be fitted or tested as it is."""
