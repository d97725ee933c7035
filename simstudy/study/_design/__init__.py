"""From a config to a checked design: populations, procedures, cells and their streams."""

from simstudy.study._design._code import Code, fingerprint, load_function, use_folders
from simstudy.study._design._config import parameters_of, read_config
from simstudy.study._design._design import (
    KEY_COLUMNS,
    USABLE,
    Cell,
    Design,
    Factor,
    Population,
    Procedure,
    canonical,
    digest,
)
from simstudy.study._design._settings import Settings, default_output
from simstudy.study._design._spans import Span, gaps, missing_spans, share
from simstudy.study._design._streams import Stream, procedure_stream, sample_stream
from simstudy.study._design._values import plain

__all__ = [
    "KEY_COLUMNS",
    "USABLE",
    "Cell",
    "Code",
    "Design",
    "Factor",
    "Population",
    "Procedure",
    "Settings",
    "Span",
    "Stream",
    "canonical",
    "default_output",
    "digest",
    "fingerprint",
    "gaps",
    "load_function",
    "missing_spans",
    "parameters_of",
    "plain",
    "procedure_stream",
    "read_config",
    "sample_stream",
    "share",
    "use_folders",
]
