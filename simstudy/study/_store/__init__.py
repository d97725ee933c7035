"""A study's folder: its manifest and chunks, written and read."""

from simstudy.study._store._chunks import Chunk, encode
from simstudy.study._store._lock import lock_at
from simstudy.study._store._manifest import Stop, read_manifest
from simstudy.study._store._opening import load_results, open_results
from simstudy.study._store._provenance import describe_run
from simstudy.study._store._reading import Rows
from simstudy.study._store._results import Results, Tally
from simstudy.study._store._scan import REPLICATES, Inventory, stored_ranges
from simstudy.study._store._store import Store

__all__ = [
    "REPLICATES",
    "Chunk",
    "Inventory",
    "Results",
    "Rows",
    "Stop",
    "Store",
    "Tally",
    "describe_run",
    "encode",
    "load_results",
    "lock_at",
    "open_results",
    "read_manifest",
    "stored_ranges",
]
