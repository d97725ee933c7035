"""Where machine code is kept: in a cache that cannot go stale and need not be writable."""

import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np

_HERE = Path(__file__).parent
_PACKAGE = _HERE.parent
_WINDOWS = os.name == "nt"


def folder_of(function: Callable[..., Any]) -> Path | None:
    """Named after all that the machine code depends on: Numba watches only its own file."""
    root = cache_folder()
    return None if root is None else root / fingerprint(function)


def fingerprint(function: Callable[..., Any]) -> str:
    """Digest the file of every function that this one reaches, and each constant that they read."""
    reached, digest = [function], hashlib.sha256(function.__name__.encode())
    for each in reached:
        digest.update(_source(each.__code__.co_filename))
        for name in each.__code__.co_names:
            value = each.__globals__.get(name)
            # Numba's decorators, and ours, all keep the function that they wrap.
            if inspect.isfunction(inner := getattr(value, "__wrapped__", value)):
                reached += [] if inner in reached else [inner]
            elif isinstance(value, np.ndarray):
                digest.update(value.tobytes())
            elif isinstance(value, int | float | tuple):
                digest.update(repr(value).encode())
            elif isinstance(value, type):
                digest.update(repr(getattr(value, "_fields", ())).encode())
    return digest.hexdigest()[:12]


@cache
def _source(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()


@cache
def cache_folder() -> Path | None:
    name = f"simstudy-{_compiler()}"
    for root in _cache_roots():
        with suppress(OSError):
            (root / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
            return root / name
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    if _WINDOWS and (local := os.environ.get("LOCALAPPDATA")):
        # Inside an installed package Numba's file names would pass the limit of 260 characters.
        yield Path(local) / "simstudy"
    yield _PACKAGE / "__pycache__"
    with suppress(RuntimeError):  # An account without a home.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "simstudy"
    with suppress(OSError, AttributeError):  # No temporary folder, or no user ids.
        private = Path(tempfile.gettempdir()) / f"simstudy-cache-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        # The cache is machine code, so it must be nobody else's to write.
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


def _compiler() -> str:
    """Name the processor, all that turns source into its code, and this copy of the package."""
    processor = llvmlite.binding.get_host_cpu_name()
    with suppress(RuntimeError):
        processor += llvmlite.binding.get_host_cpu_features().flatten()
    digest = hashlib.sha256(f"{processor} {numba.__version__} {sys.version_info[:2]}".encode())
    # Numba keeps each copy's code apart, so another's must not be taken for ours.
    digest.update(os.fsencode(_PACKAGE))
    for name in ("_compile.py", "_builder.py"):
        digest.update(_source(str(_HERE / name)))
    return digest.hexdigest()[:8]
