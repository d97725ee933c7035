"""The framework: designs, random streams, the runner and its back ends, and the Parquet store.

Users need `Sample`, `load_results`, `open_results` and the error and warning classes. The other
names serve the command line and the analysis.
"""

from simstudy.study._design import (
    USABLE,
    Cell,
    Design,
    Population,
    Procedure,
    Settings,
    default_output,
    read_config,
    truth_of,
)
from simstudy.study._errors import StudyError, StudyWarning, suggest
from simstudy.study._execute import Execution, execution
from simstudy.study._replay import Replay, Row
from simstudy.study._run import Progress, estimate
from simstudy.study._store import Results, Rows, Stop, Tally, load_results, lock_at, open_results
from simstudy.study._worker import Sample

__all__ = [
    "USABLE",
    "Cell",
    "Design",
    "Execution",
    "Population",
    "Procedure",
    "Progress",
    "Replay",
    "Results",
    "Row",
    "Rows",
    "Sample",
    "Settings",
    "Stop",
    "StudyError",
    "StudyWarning",
    "Tally",
    "default_output",
    "estimate",
    "execution",
    "load_results",
    "lock_at",
    "open_results",
    "read_config",
    "suggest",
    "truth_of",
]
