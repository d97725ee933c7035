"""What is missing, who does it next, and how far the run has come."""

from simstudy.study._run._estimate import estimate
from simstudy.study._run._plan import Plan, make_plan, own_replicates
from simstudy.study._run._pool import Collect, Pool
from simstudy.study._run._progress import Progress
from simstudy.study._run._runner import Runner

__all__ = [
    "Collect",
    "Plan",
    "Pool",
    "Progress",
    "Runner",
    "estimate",
    "make_plan",
    "own_replicates",
]
