"""Take turns at a folder, on disks that allow it."""

import errno
import sys
import warnings
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from filelock import FileLock

from simstudy.study._errors import StudyWarning

# NFS with no lock daemon, Lustre without its flock option, and some FUSE disks.
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


def lock_at(path: Path) -> AbstractContextManager[object]:
    if _can_lock(path):
        return FileLock(path)
    warnings.warn(
        f"the disk of {path.parent} has no file locks. Shards and Slurm jobs are safe, since each "
        "has replicates of its own; do not start the same work twice at once",
        StudyWarning,
        stacklevel=2,
    )
    return nullcontext()


def _can_lock(path: Path) -> bool:
    if sys.platform != "win32":
        import fcntl

        try:
            with path.open("a") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in _NO_LOCKS
    return True
