"""What a worker does: draw samples, apply procedures, and hand back the outcomes."""

from simstudy.study._worker._calls import Sample
from simstudy.study._worker._child import CRASHED, Brief, Child, one_worker, time_limits
from simstudy.study._worker._density import Curve
from simstudy.study._worker._outcomes import Outcomes, agree_on_shapes
from simstudy.study._worker._parcel import Parcel
from simstudy.study._worker._replicate import run_replicates
from simstudy.study._worker._task import Kit, Piece, Task
from simstudy.study._worker._threads import ONE_THREAD, one_thread

__all__ = [
    "CRASHED",
    "ONE_THREAD",
    "Brief",
    "Child",
    "Curve",
    "Kit",
    "Outcomes",
    "Parcel",
    "Piece",
    "Sample",
    "Task",
    "agree_on_shapes",
    "one_thread",
    "one_worker",
    "run_replicates",
    "time_limits",
]
