"""Find the functions that `_target_` names, and carry users' files to the workers."""

import atexit
import importlib.util
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simstudy.study._errors import StudyError, describe, suggest

_added_folders: list[Path] = []
_imported_before: set[str] = set()


def use_folders(folders: Iterable[Path]) -> None:
    """Make these folders importable, and forget the last study's, whose files may have changed."""
    for folder in _added_folders:
        for name in _modules_in(folder) - _imported_before:
            del sys.modules[name]
        if str(folder) in sys.path:
            sys.path.remove(str(folder))
    _imported_before.clear()
    _imported_before.update(sys.modules)
    _added_folders[:] = [folder for folder in dict.fromkeys(folders) if str(folder) not in sys.path]
    # At the end, so that a user's file cannot take the place of a library.
    sys.path.extend(map(str, _added_folders))
    importlib.invalidate_caches()


def load_function(target: str, folders: tuple[Path, ...]) -> Callable[..., Any]:
    first, *rest = target.split(".")
    if not rest or not all(part.isidentifier() for part in (first, *rest)):
        raise StudyError(f"{target!r} is not of the form file.function (without .py)")
    try:
        with fresh_source() if any(_holds(folder, first) for folder in folders) else nullcontext():
            found: Any = importlib.import_module(first)
            _refuse_shadowed_file(found, folders)
            for part in rest:
                found = _member(found, part)
    except StudyError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and error.name == first:
            places = " or ".join(map(str, folders)) or "the current folder"
            raise StudyError(f"no file {first}.py in {places}, and no such package") from None
        raise StudyError(f"importing {target} failed with {describe(error)}") from error
    if not callable(found):
        raise StudyError(f"{target} is not a function")
    function: Callable[..., Any] = found
    return function


def _holds(folder: Path, module: str) -> bool:
    return module != "simstudy" and (
        (folder / f"{module}.py").is_file() or (folder / module).is_dir()
    )


def _member(parent: Any, name: str) -> Any:
    if hasattr(parent, name):
        return getattr(parent, name)
    if hasattr(parent, "__path__") and importlib.util.find_spec(f"{parent.__name__}.{name}"):
        return importlib.import_module(f"{parent.__name__}.{name}")
    public = [member for member in dir(parent) if not member.startswith("_")]
    raise StudyError(
        f"{getattr(parent, '__name__', parent)} has no {name!r}; {suggest(name, public)}"
    )


def _refuse_shadowed_file(module: Any, folders: tuple[Path, ...]) -> None:
    own = [file for folder in folders if (file := folder / f"{module.__name__}.py").is_file()]
    loaded = Path(getattr(module, "__file__", None) or "").resolve()
    if own and loaded not in [file.resolve() for file in own]:
        raise StudyError(f"{own[0]} has the name of another Python module; rename the file")


@contextmanager
def fresh_source() -> Iterator[None]:
    """Cache no bytecode, which misses an edit that keeps a file's size and its second."""
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = before


@dataclass(frozen=True)
class Code:
    """How a worker gets users' modules: from `folders` it can see, or from `files` it is sent."""

    folders: tuple[Path, ...] = ()
    files: dict[str, bytes] = field(default_factory=dict)

    @classmethod
    def packed(cls, folders: tuple[Path, ...]) -> "Code":
        """The Python files in these folders, and in the packages imported from them."""
        files = {}
        for folder in reversed(folders):
            packages = {name.partition(".")[0] for name in _modules_in(folder)}
            nested = [file for name in packages for file in (folder / name).rglob("*.py")]
            for file in filter(Path.is_file, [*folder.glob("*.py"), *nested]):
                files[file.relative_to(folder).as_posix()] = file.read_bytes()
        return cls(files=files)

    def install(self) -> None:
        folders = list(self.folders)
        if self.files:
            folders.append(Path(tempfile.mkdtemp(prefix="simstudy-")))
            atexit.register(shutil.rmtree, folders[-1], ignore_errors=True)
        for name, content in self.files.items():
            (folders[-1] / name).parent.mkdir(parents=True, exist_ok=True)
            (folders[-1] / name).write_bytes(content)
        use_folders(folders)


def _modules_in(folder: Path) -> set[str]:
    """The names of the loaded modules that were imported from `folder`."""
    found = set()
    for name, module in list(sys.modules.items()):
        spec = getattr(module, "__dict__", {}).get("__spec__")
        if spec is None or name.partition(".")[0] in ("simstudy", "__main__"):
            continue
        place = spec.origin or next(iter(spec.submodule_search_locations or ()), "")
        home = str(folder / name.partition(".")[0])
        if place == home or place.startswith((home + ".", home + os.sep)):
            found.add(name)
    return found
