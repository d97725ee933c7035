"""`simstudy run` as a function."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simstudy._launch._compose import compose_study
from simstudy._launch._job import run_job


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
    return run_job(config, code_folders).folder
