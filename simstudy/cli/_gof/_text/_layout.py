"""Numbers, paragraphs and tables as lines of text."""

import math
import re
import textwrap

_WIDTH = 88


def rounded(value: float, digits: int) -> str:
    """To so many significant digits, but 120 and not 1.2e+02."""
    return f"{float(f'{value:.{digits}g}'):.9g}"


def figure(value: float, digits: int) -> str:
    """For a column: it keeps its zeros, and is blank if there is no number."""
    if not math.isfinite(value):
        return ""
    whole = 10 ** (digits - 1) <= abs(value) + 0.5 < 1e6
    return rounded(value, digits) if whole else f"{value:#.{digits}g}"


def worth(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def wrap(text: str, bullet: str = "") -> list[str]:
    # An option stays on one line with its value, so that it can be copied.
    glued = re.sub(r"(--[a-z-]+) ", "\\1\0", text)
    lines = textwrap.wrap(
        glued,
        _WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def table(rows: list[list[str]], *, numbers: bool = False) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pad = str.rjust if numbers else str.ljust
    return [
        "   ".join([row[0].ljust(widths[0]), *map(pad, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]
