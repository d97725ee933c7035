"""What the levels of a status column mean."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simstudy.datafile import _words as words
from simstudy.datafile._life._plan import Certainty
from simstudy.datafile._rows import Cell, Kind, cell_text, kind_of

BLANK = ""
# How an interval's end that is not there gets written, beside a blank.
OPEN_ENDS = frozenset({"inf", "+inf", "infinity", "∞", "-inf", "-∞", "*"})
BEFORE = ("<", "≤", "<=")
_WITH_EXPONENT = re.compile(r"-?\d([.,]\d*)?e[+-]?\d+", re.ASCII)
_LETTERS = ({"f", "s"}, {"f", "c"}, {"f", "rc"})


class Levels(NamedTuple):
    """A column's distinct entries, whatever their letter case, and which of them each row has."""

    keys: tuple[str, ...]
    spellings: tuple[str, ...]
    codes: NDArray[np.int64]

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Levels":
        keys: dict[str, int] = {}
        spellings, places = [], {}
        for cell in dict.fromkeys(cells):
            if (key := key_of(cell)) not in keys:
                keys[key] = len(keys)
                spellings.append(cell_text(cell) if key[:1].isalpha() else key)
            places[cell] = keys[key]
        codes = np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))
        return cls(tuple(keys), tuple(spellings), codes)

    def rows_with(self, keys: Collection[str]) -> NDArray[np.bool_]:
        return np.array([key in keys for key in self.keys], dtype=bool)[self.codes]

    def spelt(self, keys: Collection[str]) -> list[str]:
        return [text for key, text in zip(self.keys, self.spellings, strict=True) if key in keys]


def whole_number(key: str) -> float | None:
    """The number, if the key is written as counts are: 1200, or 1,200."""
    grouped = re.fullmatch(r"[1-9]\d{0,2}([,.'’ ]\d{3})+", key)
    return float(re.sub(r"\D", "", key)) if grouped or key.isdecimal() else None


def key_of(cell: Cell) -> str:
    # A blank may mean "not yet", but a spreadsheet's error never does.
    if kind_of(cell) is Kind.MISSING and not cell_text(cell).endswith(("!", "#NAME?")):
        return BLANK
    text = cell_text(cell).casefold()
    if _WITH_EXPONENT.fullmatch(text):
        text = cell_text(float(text.replace(",", ".")))
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", text)


class Meaning(NamedTuple):
    censored: frozenset[str]
    certainty: Certainty
    left: frozenset[str] = frozenset()  # beside those whose words say so
    blank_failed: bool = False  # though other levels are failures too


def is_left(level: str) -> bool:
    return level in ("left", "lc", *BEFORE) or words.LEFT_CENSORED.occur_in(level)


def is_interval(level: str) -> bool:
    return level in ("interval", "ic") or words.INTERVAL_CENSORED.occur_in(level)


def earlier_of(levels: Iterable[str]) -> set[str]:
    """The levels that say that a unit had failed, at a time that was not seen."""
    return {level for level in levels if is_left(level) or is_interval(level)}


def meaning_of(name: str, keys: Collection[str], *, narrow: bool) -> Meaning | None:
    """Which levels are units that had not failed, if anything says that this is a status.

    In a `narrow` table any column of 0 and 1 is suspect.
    """
    levels = set(keys) - {BLANK}
    telling = is_status_name(name)
    if not levels or words.INTERVAL_CENSORED.occur_in(name):
        return None
    if all(_truth(level) is not None for level in levels) and levels != {"f"}:
        return _of_flags(name, levels, BLANK in keys, narrow)
    if all(re.fullmatch(r"-?\d", level) for level in levels):
        if not telling or len(levels) < 2 or (len(levels) > 4 and "0" not in levels):
            return None
        # R's survival package writes 1 and 2, and causes are numbered beside a 0 for none.
        usual = levels == {"1", "2"} and words.STATUS_NAME.occur_in(name)
        causes = words.CAUSE_NAME.occur_in(name) or words.FAILED.are(name)
        usual |= causes and "0" in levels and "-1" not in levels
        certainty = Certainty.LIKELY if usual else Certainty.SUSPECTED
        return Meaning(frozenset({"0" if "0" in levels else min(levels)}), certainty)
    if all(kind_of(level) is Kind.NUMBER for level in levels) and not words.CAUSE_NAME.occur_in(
        name
    ):
        return None
    about_censoring = words.CENSORING.occur_in(name) and not words.sense_of(name)
    kinds = _of_kinds(levels, BLANK in keys) if about_censoring else None
    return kinds or _of_words(name, levels, BLANK in keys)


def is_status_name(name: str) -> bool:
    named = any(
        kind.occur_in(name) for kind in (words.STATUS_NAME, words.CAUSE_NAME, words.CENSORING)
    )
    return named or words.STATUS_LETTER.are(name) or words.sense_of(name) is not None


def _truth(level: str) -> bool | None:
    if level in ("1", "+", "*") or (level.isalpha() and words.YES.are(level)):
        return True
    return False if level == "0" or (level.isalpha() and words.NO.are(level)) else None


def _of_flags(name: str, levels: set[str], blanks: bool, narrow: bool) -> Meaning | None:
    yes = frozenset(level for level in levels if _truth(level))
    no = frozenset(levels - yes or ({BLANK} if blanks else ()))
    if words.LEFT_CENSORED.occur_in(name):
        return Meaning(frozenset(), Certainty.PLAIN, yes, BLANK in no)
    # A column called "censor" has 1 for a failure in many data sets, and for the reverse in more.
    doubtful = words.STATUS_NAME.occur_in(name) and not words.CENSORED.occur_in(name)
    sense = words.EXACT.are(name) or words.sense_of(name)
    if sense is not None and (sense or not doubtful):
        return Meaning(no if sense else yes, Certainty.PLAIN)
    if not (yes and no):
        return None
    if is_status_name(name) or (narrow and not name):
        reverse = re.search(r"cens|^c$", name, re.I) or yes & {"+", "*"}
        return Meaning(yes if reverse else no, Certainty.LIKELY)
    return Meaning(no, Certainty.SUSPECTED) if narrow else None


def _of_kinds(levels: set[str], blanks: bool) -> Meaning | None:
    """Under a name such as `censoring`, a denial or a blank is a failure that was seen."""
    exact, earlier = _those(levels, words.NO, words.EXACT) | levels & {"0"}, earlier_of(levels)
    running = levels - exact - earlier
    if not (exact or blanks) or any(map(words.sense_of, running)):
        return None
    known = _those(running, words.RIGHT, words.YES) | {"c", "s"}
    plain = all(level in known or words.sense_of(level) is False for level in running)
    certainty = Certainty.PLAIN if plain else Certainty.LIKELY
    return Meaning(frozenset(running), certainty, blank_failed=bool(earlier and not exact))


def _of_words(name: str, levels: set[str], blanks: bool) -> Meaning | None:
    if levels in _LETTERS:
        return Meaning(frozenset(levels - {"f"}), Certainty.PLAIN)
    telling = is_status_name(name)
    earlier, right = earlier_of(levels), _those(levels, words.RIGHT)
    if not telling and levels <= {"left", "right"}:
        # These may be the sides of a machine.
        suspect = len(levels) == 2 and not words.GROUP_NAME.occur_in(name)
        return Meaning(frozenset(right), Certainty.SUSPECTED) if suspect else None
    # Longer entries are remarks, which may mention anything.
    senses = {level: words.sense_of(level) for level in levels if len(level.split()) <= 4}
    failed = earlier | _those(levels, words.EXACT) | {key for key in senses if senses[key]}
    running = right | {key for key in senses if senses[key] is False} - failed
    sure = right or any(words.CENSORED.occur_in(k) or words.FAILED.occur_in(k) for k in running)
    if telling or failed or sure:
        letters = levels & {"s", "c"} if "f" in levels or len(levels) == 1 else set()
        running |= letters | _those(levels - {"f"}, words.NO) | levels & {"0"}
        failed |= levels & {"f"}
    unknown = levels - failed - running
    if running and (sure or failed):
        # Beside "suspended" other words are modes of failure; beside "failed" they may not be.
        modes = sure and not (earlier or right or any(map(words.FAILED.are, failed)))
        planned = set(filter(words.PLANNED.occur_in, unknown))
        plain = not planned and (modes or not unknown)
        return Meaning(frozenset(running | planned), Certainty.PLAIN if plain else Certainty.LIKELY)
    if running:
        if not (unknown or blanks) or not telling:
            return None
        likely = not unknown or words.CAUSE_NAME.occur_in(name) or words.sense_of(name)
        return Meaning(frozenset(running), Certainty.LIKELY if likely else Certainty.SUSPECTED)
    if blanks and (words.CAUSE_NAME.occur_in(name) or words.sense_of(name) or not unknown):
        plain = telling or all(map(words.FAILED.are, levels))
        return Meaning(frozenset({BLANK}), Certainty.PLAIN if plain else Certainty.SUSPECTED)
    if earlier and not unknown:
        return Meaning(frozenset(), Certainty.PLAIN)
    if words.CAUSE_NAME.occur_in(name) or not unknown:
        return None
    if len(unknown) == 1 and any(map(words.FAILED.are, failed)):
        return Meaning(frozenset(unknown), Certainty.LIKELY)
    if telling and 2 <= len(levels) + blanks <= 4:
        return Meaning(frozenset({BLANK if blanks else max(unknown)}), Certainty.SUSPECTED)
    return None


def _those(levels: Iterable[str], *kinds: words.Words) -> set[str]:
    return {level for level in levels if any(kind.are(level) for kind in kinds)}
