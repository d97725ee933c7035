"""From a study's name, file or mapping to a finished run: Hydra's composition, and one job."""

from simstudy._launch._compose import plain_errors, resolve
from simstudy._launch._hydra_main import is_launched, run_hydra
from simstudy._launch._job import run_job
from simstudy._launch._run_study import run_study
from simstudy._launch._solve import solve_sample_size
from simstudy._launch._study_files import CONFIGS, STUDY_KEY, StudyFiles

__all__ = [
    "CONFIGS",
    "STUDY_KEY",
    "StudyFiles",
    "is_launched",
    "plain_errors",
    "resolve",
    "run_hydra",
    "run_job",
    "run_study",
    "solve_sample_size",
]
