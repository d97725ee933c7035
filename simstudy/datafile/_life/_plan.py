"""The role of each column: those that the user gave, and those chosen from the file."""

import enum
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from simstudy.datafile._columns import Layout, find_column
from simstudy.datafile._errors import DataFileError, flag, quoted
from simstudy.datafile._records import Finding, Roles
from simstudy.datafile._rows import Grid
from simstudy.datafile._words import WIND_NAME

# Without a status column, --censored takes one of these.
MARKED, NEGATIVE = "marked", "negative"
LEFT = "left-censored"
# Up to this many columns, a table has little in it but the life data.
_NARROW = 4
_COLUMN_ROLES = ("status", "upper", "counts", "entry", "suspensions")


class Certainty(enum.IntEnum):
    SUSPECTED = enum.auto()  # not applied, and the result is in doubt
    LIKELY = enum.auto()  # applied, and the result is in doubt
    PLAIN = enum.auto()


@dataclass(frozen=True)
class Reading:
    """One way to read some columns, as the options that say so."""

    topic: str
    claim: str  # a sentence without its full stop, with {is} or {holds} for its verb
    certainty: Certainty
    columns: Mapping[str, int] = field(default_factory=dict)  # by role
    words: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the other options
    otherwise: str = ""  # a sentence on the rival reading


@dataclass
class Plan:
    layout: Layout
    as_given: bool
    wind: bool
    columns: dict[str, int] = field(default_factory=dict)  # by role; "column" is the values'
    words: dict[str, Sequence[str]] = field(default_factory=dict)
    ignored: frozenset[int] = frozenset()
    settled: set[int] = field(default_factory=set)  # already spoken of
    findings: list[Finding] = field(default_factory=list)

    @classmethod
    def given(cls, grid: Grid, layout: Layout, roles: Roles) -> "Plan":
        plan = cls(layout, roles.as_given, roles.wind)
        plan.words = {"failed": roles.failed, "censored": roles.censored, LEFT: roles.left_censored}
        sheets = {name.casefold(): name for name in grid.other_sheets}
        for role in _COLUMN_ROLES:
            if (name := getattr(roles, role)) is None:
                continue
            if role == "suspensions" and name.casefold() in sheets:
                plan.words[role] = [sheets[name.casefold()]]
            else:
                plan.assign(role, find_column(layout, name, role))
        plan.ignored = frozenset(find_column(layout, name, "ignore") for name in roles.ignore)
        return plan

    def assign(self, role: str, index: int) -> None:
        if rival := next((r for r, i in self.columns.items() if i == index and r != role), None):
            raise DataFileError(
                f"column {self.label(index)} cannot be both --{rival} and --{role}. Give each "
                "its own column."
            )
        self.columns[role] = index

    @property
    def unused(self) -> list[int]:
        taken = self.ignored.union(self.columns.values())
        return [i for i in range(len(self.layout.names)) if i not in taken]

    @property
    def free(self) -> list[int]:
        """The columns that have no role, and have not been spoken of yet."""
        return [i for i in self.unused if i not in self.settled]

    @property
    def is_life(self) -> bool:
        return bool(self.columns.keys() - {"column"}) or any(self.words.values())

    @property
    def is_narrow(self) -> bool:
        return len(self.layout.names) <= _NARROW

    @property
    def is_windy(self) -> bool:
        """A logger's status and count are about the logger."""
        return self.wind or WIND_NAME.occur_in(self.layout.names[self.columns["column"]])

    def has(self, *options: str) -> bool:
        return any(option in self.columns or self.words.get(option) for option in options)

    def name(self, index: int) -> str:
        """What an option calls the column."""
        name = self.layout.names[index]
        return name if name and self.layout.names.count(name) == 1 else str(index + 1)

    def label(self, index: int) -> str:
        return quoted(name) if (name := self.layout.names[index]) else f"number {index + 1}"

    def consider(self, reading: Reading) -> None:
        """Apply it if it is likely enough, and say what was done or how to do it."""
        new = {role: i for role, i in reading.columns.items() if self.columns.get(role) != i}
        options = [flag(role, self.name(i)) for role, i in new.items()]
        options += [flag(name, word) for name, words in reading.words.items() for word in words]
        spoken_of = [i for role, i in new.items() if role != "column"]
        way_out = " ".join(flag("ignore", self.name(i)) for i in spoken_of) or "--as-given"
        if "status" in reading.columns and "status" not in new:
            options.insert(0, flag("status", self.name(reading.columns["status"])))
        typed, self.settled = " ".join(options), self.settled.union(spoken_of)
        # A status that the user named must be read somehow.
        asked = reading.columns.keys() == {"status"} and not new
        if not asked and (self.as_given or reading.certainty is Certainty.SUSPECTED):
            if_not = f" If not, pass {way_out}." if spoken_of else ""
            message = (
                f"{_worded(reading.claim, 'may be', 'may hold')}, and the fit, which does not "
                f"allow for that, is then wrong. If so, pass {typed}.{reading.otherwise}{if_not}"
            )
            self.findings.append(Finding(reading.topic, message, remedy=typed))
            return
        self.columns |= reading.columns
        self.words |= reading.words
        applied = tuple(options[asked:])
        if reading.certainty is Certainty.PLAIN:
            message = f"{_worded(reading.claim, 'is', 'holds')}."
            self.findings.append(Finding(reading.topic, message, undermines=False, applied=applied))
            return
        message = (
            f"{_worded(reading.claim, 'was taken to be', 'was taken to hold')}, but that is a "
            f"guess. If it is right, pass {typed}.{reading.otherwise}"
            f"{f' If the column means something else, pass {way_out}.' if spoken_of else ''}"
        )
        self.findings.append(Finding(reading.topic, message, remedy=typed, applied=applied))


def _worded(claim: str, be: str, hold: str) -> str:
    return claim.replace("{is}", be, 1).replace("{holds}", hold, 1)
