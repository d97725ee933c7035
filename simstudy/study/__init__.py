"""The framework: designs, random streams, the runner and its back ends, and the Parquet store.

Users need `load_results`, `open_results` and the error and warning classes. The other names serve
the command line.
"""

from simstudy.study._config import read_config
from simstudy.study._design import USABLE, Cell, Design, Population, Procedure
from simstudy.study._errors import StudyError, StudyWarning, suggest
from simstudy.study._estimate import estimate
from simstudy.study._execute import execute
from simstudy.study._progress import Progress
from simstudy.study._replay import Replay, Row
from simstudy.study._results import Results, Tally, load_results, open_results
from simstudy.study._settings import Settings, default_output

__all__ = [
    "USABLE",
    "Cell",
    "Design",
    "Population",
    "Procedure",
    "Progress",
    "Replay",
    "Results",
    "Row",
    "Settings",
    "StudyError",
    "StudyWarning",
    "Tally",
    "default_output",
    "estimate",
    "execute",
    "load_results",
    "open_results",
    "read_config",
    "suggest",
]
