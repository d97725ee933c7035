"""The functions of a study: loaded and named once, and checked against what a config gives them."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeGuard

from simstudy.study._design._code import load_function, reached_code, use_folders
from simstudy.study._design._values import plain
from simstudy.study._errors import StudyError, StudyWarning, describe, suggest

REVISION = "<revision>"


class Signature:
    def __init__(self, function: Callable[..., Any]) -> None:
        try:
            found = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):  # compiled functions may have no signature
            found = inspect.signature(lambda *_, **__: None).parameters.values()
        self.named = {p.name: p for p in found if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
        self.open_ended = any(p.kind == p.VAR_KEYWORD for p in found)
        by_place = (p.name for p in found if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD))
        self.first = next(by_place, None)

    def __contains__(self, name: object) -> bool:
        return name in self.named

    def takes(self, name: str) -> bool:
        return name in self.named or self.open_ended

    def default(self, name: str) -> Any:
        value = self.named[name].default if name in self.named else None
        return None if value is inspect.Parameter.empty else value

    def needs(self, name: str | None) -> bool:
        return name in self.named and self.named[name].default is inspect.Parameter.empty

    @property
    def size(self) -> str | None:
        """The parameter of a population that takes n, if any."""
        return self.first if self.first not in (None, "rng") else "n" if "n" in self else None


class Targets:
    def __init__(self, folders: tuple[Path, ...]) -> None:
        use_folders(folders)
        self.folders = folders
        self.functions: dict[str, Callable[..., Any]] = {}
        self.signatures: dict[str, Signature] = {}
        self._code: dict[str, dict[str, str]] = {}

    def load(self, entry: dict[str, Any], key: str) -> str:
        """Load the entry's function, and leave its name in the entry."""
        given = entry.get("_target_")
        if _is_plain_partial(given) and not (entry.get("grid") or entry.keys() & given.keywords):
            # The same as a config with those parameters, so it can be replayed from a file.
            entry.update(given.keywords)
            given = given.func
        if callable(given):
            function, target = given, self._name(given, key)
        elif isinstance(given, str):
            try:
                function, target = (
                    self.functions.get(given) or load_function(given, self.folders),
                    given,
                )
            except StudyError as error:
                raise StudyError(f"{key}._target_: {error}") from error
        else:
            example = "as in `_target_: my_file.my_function`"
            raise StudyError(f"{key}._target_: must name a function, {example}")
        if target not in self.functions:
            self.functions[target], self.signatures[target] = function, Signature(function)
        entry["_target_"] = target
        return target

    def _name(self, function: Any, key: str) -> str:
        """Its dotted name; or, if it has none of its own, its place in the config."""
        name = (
            f"{getattr(function, '__module__', '')}.{getattr(function, '__qualname__', '<lambda>')}"
        )
        nameless = name.endswith("<lambda>") or self.functions.get(name, function) != function
        return f"<{key}>" if nameless else name

    def claim(self, entry: dict[str, Any], names: Iterable[str], key: str) -> dict[str, Any]:
        """Take out the framework's keys of these names, unless the function takes them itself."""
        target, own = entry["_target_"], {}
        signature = self.signatures[target]
        for name in [name for name in names if name in entry]:
            if not signature.takes(name):
                own[name] = entry.pop(name)
            elif name not in signature:
                warnings.warn(
                    f"{key}.{name} is passed on to {target}, which takes any keyword. If it is "
                    "meant for the study, give the function no ** parameter",
                    StudyWarning,
                    stacklevel=2,
                )
        return own

    def check(
        self,
        target: str,
        parameters: dict[str, Any],
        key: str,
        supplied: Iterable[str | None],
        keys: Iterable[str] = (),
    ) -> None:
        """`supplied` are the arguments that the study passes, and `keys` the framework's own."""
        signature, supplied = self.signatures[target], set(supplied)
        own = [name for name in signature.named if name not in supplied]
        for name in parameters:
            if name in supplied:
                raise StudyError(f"{key}.{name}: is supplied by the study; remove it")
            if not signature.takes(name):
                advice = suggest(name, [*own, *keys])
                raise StudyError(f"{key}.{name}: {target} takes no such thing; {advice}")
        for name in own:
            if signature.needs(name) and name not in parameters:
                raise StudyError(f"{key}.{name}: is missing, and {target} needs it")
        self.ask(target, "check", parameters, key)

    def ask(self, target: str, hook: str, parameters: Mapping[str, Any], key: str) -> Any:
        """Call one of the function's optional attributes."""
        if (method := getattr(self.functions[target], hook, None)) is None:
            return None
        try:
            return method(**plain(parameters))
        except ValueError as error:
            raise StudyError(f"{key}: {error}") from error
        except Exception as error:
            raise StudyError(f"{key}: {target}.{hook} failed with {describe(error)}") from error

    def sources(self, target: str, parameters: Mapping[str, Any], key: str) -> dict[str, str]:
        """What its rows depend on: the user's code that it reaches, and its revision."""
        if target not in self._code:
            self._code[target] = reached_code(self.functions[target])
        revision = self.ask(target, "revision", parameters, key)
        return self._code[target] | {REVISION: str(1 if revision is None else revision)}


def _is_plain_partial(given: Any) -> TypeGuard[partial[Any]]:
    return (
        type(given) is partial
        and not (given.args or vars(given) or hasattr(given.func, "func"))
        and all(
            type(value) in (bool, int, float, str, type(None)) for value in given.keywords.values()
        )
    )
