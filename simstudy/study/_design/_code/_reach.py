"""Walk from a target through the functions, classes and constants of the user's that it names."""

import hashlib
import importlib
import importlib.util
import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePath
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from simstudy.study._design._code._text import instructions, text_of, written_names

_DEEPEST, _DEEPEST_IN_A_LIBRARY = 30, 2
# With these a function can reach any name of a module.
_LOOKUPS = frozenset({"getattr", "globals", "vars", "eval"})


def reached_code(target: Any) -> dict[str, str]:
    """A hash for each name.

    The target's is empty, and others of its module go without that, so that the file can move.
    """
    home = getattr(getattr(target, "func", target), "__module__", None) or ""
    if home.startswith("simstudy.") and isinstance(target, FunctionType):
        return {}  # built-in functions state their revision
    walk = _Walk(home)
    # An installed target's own text counts too, though nothing that it calls does.
    installed = isinstance(target, FunctionType) and not _is_own_code(target)
    walk.hashes[""] = _hash(walk.describe(target) + (text_of(target) if installed else ""))
    while walk.waiting:
        name, value = walk.waiting.popitem()
        walk.hashes[name] = ""
        walk.hashes[name] = _hash(walk.describe(value))
    return {name: value for name, value in sorted(walk.hashes.items()) if name not in walk.state}


def _hash(text: str | bytes) -> str:
    content = text.encode(errors="replace") if isinstance(text, str) else text
    return hashlib.sha256(content).hexdigest()[:16]


class _Walk:
    def __init__(self, home: str) -> None:
        self._home = home
        self.hashes: dict[str, str] = {}
        self.waiting: dict[str, Any] = {}
        self.state: set[str] = set()
        self._open: set[int] = set()

    def describe(self, value: Any, depth: int = _DEEPEST) -> str:
        """Text that changes with the value. Names that it leads to are put in `waiting`."""
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float):
            return f"{value:.12g}"  # the last digits differ between processors
        if value is None or isinstance(value, int | complex | str | bytes | range):
            return repr(value)
        if depth < 0 or id(value) in self._open:
            return "..."
        self._open.add(id(value))
        try:
            return self._describe_compound(value, depth)
        except Exception:  # an object that resists inspection must not stop a study
            return type(value).__name__
        finally:
            self._open.discard(id(value))

    def _describe_compound(self, value: Any, depth: int) -> str:
        inner = partial(self.describe, depth=depth - 1)
        if isinstance(value, list | tuple):
            return f"[{','.join(map(inner, value))}]"
        if isinstance(value, set | frozenset):
            return f"{{{','.join(sorted(map(inner, value)))}}}"
        if isinstance(value, Mapping):
            return inner(list(value.items()))
        if isinstance(value, PurePath | logging.Logger):
            return value.name  # the project may move
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, FunctionType | type):
            return self._definition(value, depth)
        if isinstance(value, np.ndarray):
            return inner(value.tolist()) if value.dtype.hasobject else _array(value)
        if hasattr(value, "to_numpy") and not _is_own(type(value).__module__):
            return inner(
                [value.to_numpy(), getattr(value, "axes", None) if value.ndim > 1 else None]
            )
        if isinstance(value, partial):
            return inner([value.func, value.args, value.keywords])
        if isinstance(value, MethodType):
            return inner([value.__func__, value.__self__])
        for wrapped in ("py_func", "pyfunc", "__wrapped__", "fget"):
            if (function := getattr(value, wrapped, None)) is not None:
                return inner(function)
        return self._instance(value, depth)

    def _instance(self, value: Any, depth: int) -> str:
        state = dict(getattr(value, "__dict__", {}))
        state |= {name: getattr(value, name, None) for name in getattr(value, "__slots__", ())}
        if _is_own(type(value).__module__):
            return self.describe([type(value), state], depth - 1)
        # A library's settings, such as a frozen distribution's, but nothing that it works out.
        settings = {k: v for k, v in state.items() if not (k.startswith("_") or k.endswith("_"))}
        if settings:
            return type(value).__name__ + "".join(
                f" {name}={self.describe(item, min(depth - 1, _DEEPEST_IN_A_LIBRARY))}"
                for name, item in settings.items()
            )
        return type(value).__name__ if " at 0x" in repr(value) else repr(value)

    def _definition(self, value: FunctionType | type, depth: int) -> str:
        if isinstance(value, type):
            if not _is_own(value.__module__):
                return value.__qualname__
            members = {
                name: member
                for name, member in vars(value).items()
                if not name.startswith("_abc")
                and (not name.startswith("__") or _is_own_code(member))
            }
            return self.describe([value.__bases__, members], depth - 1)
        if _is_own_code(value):
            return self._function(value, depth)
        if (wrapped := getattr(value, "__wrapped__", None)) is not None:
            return self.describe(wrapped, depth - 1)
        return value.__qualname__

    def _function(self, function: FunctionType, depth: int) -> str:
        code, space = function.__code__, function.__globals__
        steps, written = list(instructions(code)), written_names(function)
        module = space.get("__name__", "")
        names = {step.argval for step in steps if isinstance(step.argval, str)}
        read = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        enclosed = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # not assigned yet
                enclosed[name] = cell.cell_contents
        self.state.update(self._name(module, name) for name in written & read)
        self._follow(module, space, set(space) if {"globals", "eval"} & read else read)
        reached = [
            *(space.get(name) for name in read),
            *enclosed.values(),
            *_imported(steps, space),
        ]
        self._follow_modules(reached, None if _LOOKUPS & read else names, set())
        values = [
            function.__defaults__,
            function.__kwdefaults__,
            getattr(function, "prepare", None),
        ]
        values.append({name: value for name, value in enclosed.items() if name not in written})
        return text_of(function) + self.describe(values, depth - 1)

    def _follow_modules(self, values: list[Any], names: set[str] | None, seen: set[str]) -> None:
        for module in values:
            if (
                isinstance(module, ModuleType)
                and module.__name__ not in seen
                and _is_own(module.__name__)
            ):
                seen.add(module.__name__)
                space = vars(module)
                used = set(space) if names is None else names & space.keys()
                self._follow(module.__name__, space, used)
                self._follow_modules([space[name] for name in used], names, seen)

    def _follow(self, module: str, space: Mapping[str, Any], names: set[str]) -> None:
        for name in names & space.keys():
            if not name.startswith("__") and (full := self._name(module, name)) not in self.hashes:
                self.waiting[full] = space[name]

    def _name(self, module: str, name: str) -> str:
        return name if module == self._home else f"{module}.{name}"


def _array(values: np.ndarray) -> str:
    with np.errstate(all="ignore"):
        rounded = values.astype(np.float32) if values.dtype.kind == "f" else values
    return f"{values.shape} {_hash(rounded.tobytes())}"


def _imported(steps: list[Any], space: Mapping[str, Any]) -> Iterator[ModuleType]:
    """The user's modules that a function imports when it runs."""
    for place, step in enumerate(steps):
        if step.opname != "IMPORT_NAME":
            continue
        level, wanted = (each.argval for each in steps[place - 2 : place])
        with suppress(Exception):  # the replicate will report it
            name = importlib.util.resolve_name("." * level + step.argval, space.get("__package__"))
            if _is_own(name):
                yield importlib.import_module(name)
                for member in wanted or ():
                    with suppress(ImportError):
                        importlib.import_module(f"{name}.{member}")


def _is_own_code(value: Any) -> bool:
    # By its globals, since a decorator's wrapper borrows the name of the module that it wraps.
    return isinstance(value, FunctionType) and _is_own(
        value.__globals__.get("__name__", "__main__")
    )


def _is_own(module: str) -> bool:
    """Whether it is the user's, and not Python's, an installed package's or this one's."""
    top = module.partition(".")[0]
    if top == "__main__":
        return True
    if top == "simstudy" or top in sys.stdlib_module_names:
        return False
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return True
    place = spec.origin or next(iter(spec.submodule_search_locations or ()), "")
    return not {"site-packages", "dist-packages"} & {*Path(place).parts}
