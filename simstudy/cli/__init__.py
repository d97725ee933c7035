"""The command line, and `run_study`, which is `simstudy run` for Python."""

from simstudy.cli._dispatch import main
from simstudy.cli._run_study import run_study

__all__ = ["main", "run_study"]
