"""What a worker does: draw samples, apply procedures, and hand back the outcomes."""

from simstudy.study._worker._density import Curve
from simstudy.study._worker._replicate import Outcomes, run_replicates
from simstudy.study._worker._task import ONE_THREAD, Kit, Parcel, Piece, Task, one_thread, work

__all__ = [
    "ONE_THREAD",
    "Curve",
    "Kit",
    "Outcomes",
    "Parcel",
    "Piece",
    "Task",
    "one_thread",
    "run_replicates",
    "work",
]
