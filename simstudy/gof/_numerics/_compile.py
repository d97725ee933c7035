"""Numba's decorators, with a cache that cannot go stale and need not be writable."""

import hashlib
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]
_COMPILING = "_SIMSTUDY_COMPILING"

# Reordering sums lets loops vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz", "arcp"}}
VECTOR = numba.float64[::1]
READ_ONLY = numba.types.Array(numba.float64, 1, "C", readonly=True)
MATRIX = numba.float64[:, ::1]
LOOPS = numba.int64[:, ::1]
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def helper(function: _Function) -> _Function:
    """Compile a function that only compiled code calls; it is cached as part of its callers."""
    return cast(_Function, numba.njit(**_OPTIONS, **_NO_WRAPPERS, _nrt=True)(function))


def lean(function: _Function) -> _Function:
    """Compile a `helper` that makes no arrays, and so need not count references to them."""
    return cast(_Function, numba.njit(**_OPTIONS, **_NO_WRAPPERS, _nrt=False)(function))


def inlined(function: _Function) -> _Function:
    """Compile scalar arithmetic into its callers' loops, in the order written."""
    options = {**_OPTIONS, **_NO_WRAPPERS, "fastmath": {"contract"}, "forceinline": True}
    return cast(_Function, numba.njit(**options)(function))


def entry_point(*arguments: Any) -> Callable[[_Function], _Function]:
    """Compile a function for Python to call, now and for these argument types alone."""

    def decorate(function: _Function) -> _Function:
        with _caching(function) as cached:
            return cast(_Function, numba.njit([arguments], cache=cached, **_OPTIONS)(function))

    return decorate


def c_function(signature: Any, function: Callable[..., None]) -> Any:
    """Compile a function that compiled code calls by its address."""
    with _caching(function) as cached:
        return numba.cfunc(signature, cache=cached, **_OPTIONS)(function)


@contextmanager
def _caching(function: Callable[..., Any]) -> Iterator[bool]:
    folder = _cache_folder()
    module = function.__module__.rpartition(".")[2]
    if folder is None or not any(folder.glob(f"*/{module}.{function.__name__}-*.nbi")):
        _announce_compiling()
        if folder is not None and _COMPILING not in os.environ:
            _fill_cache(function.__module__)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _fill_cache(module: str) -> None:
    """Compile in another process; if that fails, the caller compiles for itself.

    A process that compiles calls its own copies of the helpers, which round differently from the
    cached ones, so its last digits would differ from its workers'.
    """
    code = f"import simstudy.gof._test, {module}"
    environment = os.environ | {_COMPILING: "1", "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    if Path(sys.executable or "").name.lower().startswith("python"):  # not an embedding program
        with suppress(OSError):
            subprocess.run([sys.executable, "-P", "-c", code], env=environment, capture_output=True)


@cache
def _announce_compiling() -> None:
    then = "later runs reuse it" if _cache_folder() else "set NUMBA_CACHE_DIR to keep the result"
    logging.getLogger("simstudy").warning(
        "simstudy: compiling the engine (up to a minute); %s", then
    )


@cache
def _cache_folder() -> Path | None:
    name = f"simstudy-{_fingerprint()}"
    for root in _cache_roots():
        with suppress(OSError):
            (root / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
            return root / name
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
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


def _fingerprint() -> str:
    """Name all that the machine code depends on: Numba watches only a function's own file."""
    digest = hashlib.sha256()
    for source in sorted(_PACKAGE.rglob("*.py")):
        digest.update(source.read_bytes())
    processor = llvmlite.binding.get_host_cpu_name()
    with suppress(RuntimeError):
        processor += llvmlite.binding.get_host_cpu_features().flatten()
    digest.update(f"{processor} {numba.__version__} {sys.version_info[:2]}".encode())
    return digest.hexdigest()[:16]
