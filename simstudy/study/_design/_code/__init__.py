"""Users' code: finding it, carrying it to workers, and hashing it so that an edit can be named."""

from simstudy.study._design._code._legacy import fingerprint
from simstudy.study._design._code._loading import Code, fresh_source, load_function, use_folders
from simstudy.study._design._code._reach import reached_code

__all__ = ["Code", "fingerprint", "fresh_source", "load_function", "reached_code", "use_folders"]
