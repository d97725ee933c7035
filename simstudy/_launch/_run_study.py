"""`simstudy run` as a function."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simstudy._launch._compose import compose_study
from simstudy._launch._job import run_job
from simstudy.study import StudyError, open_results

if TYPE_CHECKING:
    from simstudy.analysis import Report

    _Base = Path
else:
    _Base = type(Path())  # Path itself has subclasses only from Python 3.12


class _Folder(_Base):
    """A path that a notebook shows as the study's report, or else as its counts."""

    report: "Report | None" = None

    def __repr__(self) -> str:
        return repr(Path(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Path, (str(self),)

    def _repr_html_(self) -> str | None:
        try:
            return (self.report or open_results(self))._repr_html_()
        except StudyError:  # a dry run's, or a path made from this one
            return None


def run_study(
    study: str | os.PathLike[str] | Mapping[str, Any] = "paper", **overrides: Any
) -> Path:
    """Run a study, or what is missing of it, and return its folder.

    `study` is the name of a built-in study, the path of a YAML file, or the same content as a
    mapping, in which a `_target_` may be the function itself. `overrides` are the command's
    `key=value` pairs; a mapping is merged into the study's, so `slurm={"jobs": 50}` sets one key.
    Raises `simstudy.study.StudyError` if the config is wrong or the run cannot go on.
    """
    config, code_folders = compose_study(study, overrides)
    outcome = run_job(config, code_folders)
    folder = _Folder(outcome.folder)
    folder.report = outcome.report
    return folder
