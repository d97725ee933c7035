"""Commands that are printed to be pasted, in the quoting of this system's shell."""

import re
import shlex
import sys
from collections.abc import Iterable


def quote(text: str) -> str:
    return _for_cmd(text) if sys.platform == "win32" else shlex.quote(text)


def command(words: Iterable[object]) -> str:
    return " ".join(quote(str(word)) for word in words)


def _for_cmd(text: str) -> str:
    """`cmd` knows only double quotes, and expands %NAME% even inside them."""
    if re.fullmatch(r"[\w+=:./\\-]+", text):
        return text
    # The program's own parser halves the backslashes before a quote, and reads "" as one quote.
    parts = (re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", part) for part in text.split("%"))
    return "^%".join(f'"{part}"' for part in parts)
