"""A study's folder: its manifest and chunks, written and read."""

from simstudy.study._store._chunks import Chunk, encode
from simstudy.study._store._manifest import read_manifest
from simstudy.study._store._provenance import describe_run
from simstudy.study._store._results import (
    Results,
    Tally,
    load_results,
    open_results,
    read_replicate,
)
from simstudy.study._store._scan import REPLICATES, Inventory, stored_ranges
from simstudy.study._store._store import Store

__all__ = [
    "REPLICATES",
    "Chunk",
    "Inventory",
    "Results",
    "Store",
    "Tally",
    "describe_run",
    "encode",
    "load_results",
    "open_results",
    "read_manifest",
    "read_replicate",
    "stored_ranges",
]
