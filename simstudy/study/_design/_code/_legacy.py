"""The one hash of each target that format 1 recorded, by which its folders are judged."""

import ast
import hashlib
import inspect
import textwrap
from collections.abc import Callable
from contextlib import suppress
from typing import Any


def fingerprint(function: Callable[..., Any]) -> str | None:
    """Changes with a user's function and the numbers it reads, but not with comments or layout."""
    if (getattr(function, "__module__", None) or "").startswith("simstudy."):
        return None
    try:
        source = ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(function))))
    except (OSError, TypeError, SyntaxError):
        return None
    with suppress(TypeError, ValueError):  # not a plain function
        outer = inspect.getclosurevars(function)
        for name, value in sorted({**outer.globals, **outer.nonlocals}.items()):
            if isinstance(value, int | float):
                source += f"\n{name} = {value}"
    return hashlib.sha256(source.encode()).hexdigest()[:16]
