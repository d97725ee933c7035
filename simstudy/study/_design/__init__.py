"""From a config to a checked design: populations, procedures, cells and their streams."""

from simstudy.study._design._code import Code, fresh_source, load_function, use_folders
from simstudy.study._design._config import read_config
from simstudy.study._design._design import (
    KEY_COLUMNS,
    NO_SIZE,
    USABLE,
    Cell,
    Design,
    Factor,
    Population,
    Procedure,
    canonical,
    digest,
)
from simstudy.study._design._settings import DaskOptions, Settings, default_output
from simstudy.study._design._spans import Span, gaps, missing_spans, share
from simstudy.study._design._spread import (
    SUFFIXES,
    TRUTH,
    as_mapping,
    entry_names,
    leaves,
    truth_of,
)
from simstudy.study._design._streams import Stream, fixed_stream, procedure_stream, sample_stream
from simstudy.study._design._targets import REVISION, Signature
from simstudy.study._design._values import plain

__all__ = [
    "KEY_COLUMNS",
    "NO_SIZE",
    "REVISION",
    "SUFFIXES",
    "TRUTH",
    "USABLE",
    "Cell",
    "Code",
    "DaskOptions",
    "Design",
    "Factor",
    "Population",
    "Procedure",
    "Settings",
    "Signature",
    "Span",
    "Stream",
    "as_mapping",
    "canonical",
    "default_output",
    "digest",
    "entry_names",
    "fixed_stream",
    "fresh_source",
    "gaps",
    "leaves",
    "load_function",
    "missing_spans",
    "plain",
    "procedure_stream",
    "read_config",
    "sample_stream",
    "share",
    "truth_of",
    "use_folders",
]
