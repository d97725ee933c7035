"""The reader's one error, and the ways in which its messages quote a user's text."""

from collections.abc import Sequence

from simstudy._shell import quote


class DataFileError(ValueError):
    """A file that gives no sample. The message names the cause and the mend."""


def printable(text: str, width: int = 60) -> str:
    """Shorten `text` and disarm its control characters, so that a terminal shows it as text."""
    if len(text) > width:
        text = text[: width - 3] + "..."
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(text: object) -> str:
    return f"'{printable(str(text))}'"


def flag(name: str, value: str | float) -> str:
    """Write an option as it must be typed into a shell."""
    text = value if isinstance(value, str) else number(value)
    looks_like_an_option = text.startswith("-") and not text[1:].replace(".", "", 1).isdigit()
    return f"--{name}{'=' if looks_like_an_option else ' '}{quote(printable(text, 200))}"


def number(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(float(value)).removesuffix(".0")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
