"""The command line: arguments, printing and exit codes."""

import simstudy
from simstudy.cli._dispatch import main

__all__ = ["main"]


def __getattr__(name: str) -> object:
    # Programs may import `run_study` from here too, and `--help` must not wait for it.
    if name != "run_study":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return simstudy.run_study
