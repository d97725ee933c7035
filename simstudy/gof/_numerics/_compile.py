"""Numba's decorators. Nothing is compiled, or loaded from the cache, until a call needs it."""

import logging
import threading
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from simstudy.gof._numerics._builder import build_elsewhere, is_builder
from simstudy.gof._numerics._cache import cache_folder, folder_of

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz", "arcp"}}
VECTOR = numba.float64[::1]
READ_ONLY = numba.types.Array(numba.float64, 1, "C", readonly=True)
MATRIX = numba.float64[:, ::1]
LOOPS = numba.int64[:, ::1]
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# What a function is needed for. The imported functions of one need are compiled together.
ANY_SAMPLE, INTERVALS, GRIDS, TIES = "any sample", "intervals", "grids", "ties"

_DECLARED: list["Compiled"] = []
_LOADING = threading.RLock()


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


def entry_point(*arguments: Any, need: str = ANY_SAMPLE) -> Callable[[_Function], _Function]:
    """Declare a function for Python to call, with these argument types alone and without the GIL.

    To compiled code it is a `helper`.
    """
    options = {**_OPTIONS, "nogil": True, "no_cfunc_wrapper": True}
    compiler = lambda cached: numba.njit([arguments], cache=cached, **options)  # noqa: E731

    def declare(function: _Function) -> _Function:
        return cast(_Function, Compiled(function, compiler, need))

    return declare


def c_function(signature: Any, need: str = ANY_SAMPLE) -> Callable[[Any], "Compiled"]:
    """Declare a function that compiled code calls by its `address`."""
    compiler = lambda cached: numba.cfunc(signature, cache=cached, **_OPTIONS)  # noqa: E731
    return lambda function: Compiled(function, compiler, need)


def prepare(*needs: str) -> None:
    """Compile or load now what these needs will call."""
    with _LOADING:
        _build(*needs)
        for each in _DECLARED:
            if each.need in needs:
                each.load()


class Compiled:
    def __init__(self, function: Any, compiler: Callable[[bool], Any], need: str) -> None:
        self.__wrapped__, self._compiler, self.need = function, compiler, need
        self._code: Any = None
        _DECLARED.append(self)

    def __call__(self, *arguments: Any) -> Any:
        return (self._code or self.load())(*arguments)

    @property
    def address(self) -> int:
        return int(self.load().address)

    @cached_property
    def _numba_type_(self) -> Any:
        # Numba's types refer to their functions weakly.
        self._as_helper = helper(self.__wrapped__)
        return numba.typeof(self._as_helper)

    @cached_property
    def _folder(self) -> Path | None:
        return folder_of(self.__wrapped__)

    def is_missing(self) -> bool:
        return self._code is None and not (self._folder and any(self._folder.glob("*/*.nbc")))

    def load(self) -> Any:
        with _LOADING:
            if self._code is None:
                if self.is_missing():
                    _build(self.need)
                users_folder = numba.config.CACHE_DIR
                numba.config.CACHE_DIR = str(self._folder or "")
                try:
                    self._code = self._compiler(self._folder is not None)(self.__wrapped__)
                finally:
                    numba.config.CACHE_DIR = users_folder
        return self._code


def _build(*needs: str) -> None:
    missing = [each.__wrapped__ for each in _DECLARED if each.need in needs and each.is_missing()]
    if missing and not is_builder():
        _announce_compiling()
        if cache_folder() is not None:
            build_elsewhere(missing)


@cache
def _announce_compiling() -> None:
    then = "later runs reuse it" if cache_folder() else "set NUMBA_CACHE_DIR to keep the result"
    logging.getLogger("simstudy").warning(
        "simstudy: compiling the engine (up to half a minute); %s", then
    )
