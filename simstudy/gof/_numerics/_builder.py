"""Filling the cache from other processes, one for each core.

There Numba's compiler can be cut short without touching the caller's own use of it, and every run,
the first included, then loads the same machine code and gets the same digits. If a builder fails,
as it may with a Numba whose insides have changed, the caller compiles for itself.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from numba.core import codegen, dispatcher, types

from simstudy.gof._numerics._cache import cache_folder
from simstudy.gof._numerics._cores import cores

_BUILDING = "_SIMSTUDY_COMPILING"
# The search takes as long as all the rest, so a third builder would gain little.
_MOST_BUILDERS = 2
_LONGEST = "search"
_failed = False


def is_builder() -> bool:
    return _BUILDING in os.environ


def build_elsewhere(functions: list[Callable[..., Any]]) -> None:
    global _failed
    if _failed or not Path(sys.executable or "").name.lower().startswith("python"):
        return  # An embedding program has no interpreter to start.
    names = [f"{function.__module__}:{function.__name__}" for function in functions]
    longest = [name for name in names if name.endswith(f":{_LONGEST}")]
    rest = [name for name in names if name not in longest]
    shares = [longest, rest] if cores() >= _MOST_BUILDERS else [names]
    command = [sys.executable, "-P", "-c", f"from {__name__} import main; main()"]
    environment = os.environ | {
        _BUILDING: "1",
        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
        "NUMBA_CACHE_DIR": str(Path(cache_folder() or "").parent),
    }
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with suppress(OSError), ExitStack() as stack:
        builders = []
        for share in filter(None, shares):
            builder = subprocess.Popen([*command, *share], env=environment, **quiet)
            builders.append(stack.enter_context(builder))
            stack.callback(builder.kill)  # for an interruption
        _failed = any([builder.wait() for builder in builders])  # noqa: C419


def main() -> None:
    """Compile the functions that the arguments name."""
    gc.disable()
    _ignore_literals()
    places = [name.split(":") for name in sys.argv[1:]]
    wanted = [getattr(import_module(module), name) for module, name in places]
    for function in wanted:
        _finish_only(function.__wrapped__.__qualname__)
        function.load()
    os._exit(0)  # Tearing down all that the compiler made would take a second.


def _ignore_literals() -> None:
    """Numba would compile a helper again for each whole number that it is called with."""
    usual = dispatcher.Dispatcher.get_call_template

    def template(self: Any, arguments: Any, keywords: Any) -> Any:
        if self.py_func.__module__.startswith("simstudy."):
            arguments = tuple(map(types.unliteral, arguments))
        return usual(self, arguments, keywords)

    dispatcher.Dispatcher.get_call_template = template


def _finish_only(name: str) -> None:
    """Optimise and generate code for this function alone, with its helpers linked in.

    Numba would do both for each helper too, again at every level of calls, and then never run it.
    """
    library, usual = codegen.JITCodeLibrary, codegen.CPUCodeLibrary

    def is_helper(self: Any) -> bool:
        return self.name not in (name, "nrt")

    def optimise(self: Any) -> None:
        if is_helper(self):
            return
        # Private copies, or the digits could depend on which function was loaded first.
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and function.name.startswith("_ZN"):
                function.linkage = "internal"
        usual._optimize_final_module(self)

    def generate(self: Any) -> None:
        if is_helper(self):
            self._finalize_dynamic_globals()
            self._finalized = True
        else:
            usual._finalize_final_module(self)

    library._optimize_final_module, library._finalize_final_module = optimise, generate
    # A builder runs nothing, and a helper without code has no place for its environment.
    codegen.JITCPUCodegen.set_env = lambda *_: None
