"""Turn a resolved config into a design, refusing whatever is wrong before any work starts."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from simstudy.study._design._code import load_function, use_folders
from simstudy.study._design._design import Cell, Design, Population, Procedure
from simstudy.study._design._grid import MAX_CELLS, GridPoint, expand
from simstudy.study._design._settings import Settings, read_settings
from simstudy.study._design._values import (
    flag,
    listed,
    mapping,
    numbers_by_name,
    plain,
    refuse_unknown,
    whole_number,
)
from simstudy.study._errors import StudyError, describe, suggest

MAX_REPLICATIONS = 10**11
MAX_SAMPLE_SIZE = 10**10

_DESIGN_KEYS = ("name", "seed", "replications", "sample_sizes", "populations", "procedures")
_POPULATION_KEYS = (
    "grid",
    "under_null",
    "size_from",
    "truth",
    "published",
    "sample_sizes",
    "procedures",
)


def read_config(
    config: Mapping[str, Any], code_folders: Iterable[Path] = ()
) -> tuple[Design, Settings]:
    """Check a config. Targets are looked for among installed packages, then in `code_folders`."""
    config = plain(config)
    # Keys that start with an underscore are the user's own, for `${...}` and YAML anchors.
    public = [key for key in config if not key.startswith("_")]
    refuse_unknown(public, [*_DESIGN_KEYS, *(setting.name for setting in fields(Settings))])
    name = str(config.get("name") or "study")
    settings = read_settings(config, name)
    seed = whole_number(config.get("seed", 0), "seed", least=0)
    replications = whole_number(
        config.get("replications"), "replications", least=1, most=MAX_REPLICATIONS
    )
    targets = _Targets(tuple(dict.fromkeys(folder.resolve() for folder in code_folders)))
    procedures = _procedures(config, targets)
    populations, cells = _populations(config, targets, list(procedures))
    design = Design(
        name=name,
        seed=seed,
        replications=replications,
        populations=populations,
        procedures=procedures,
        cells=tuple(cells),
        functions=targets.functions,
        code_folders=targets.folders,
        config=dict(config),
    )
    return design, settings


def parameters_of(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):  # compiled functions may have no signature
        return inspect.signature(lambda *_, **__: None).parameters


class _Targets:
    """The functions of a study, each loaded and inspected once."""

    def __init__(self, folders: tuple[Path, ...]) -> None:
        use_folders(folders)
        self.folders = folders
        self.functions: dict[str, Callable[..., Any]] = {}
        self.signatures: dict[str, Mapping[str, inspect.Parameter]] = {}

    def load(self, entry: dict[str, Any], key: str) -> str:
        """Load the entry's function, and leave its dotted name in the entry."""
        given = entry.get("_target_")
        try:
            if callable(given):
                function, target = given, _dotted_name(given)
            elif isinstance(given, str):
                function, target = load_function(given, self.folders), given
            else:
                raise StudyError("must name a function, as in `_target_: my_file.my_function`")
            if self.functions.setdefault(target, function) != function:
                raise StudyError(f"two different functions are called {target}; rename one")
        except StudyError as error:
            raise StudyError(f"{key}._target_: {error}") from error
        self.signatures[target] = parameters_of(function)
        entry["_target_"] = target
        return target

    def check(self, target: str, parameters: dict[str, Any], key: str, *, draws: bool) -> None:
        _check_signature(self.signatures[target], target, parameters, key, draws=draws)
        self.ask(target, "check", parameters, key)

    def ask(self, target: str, hook: str, parameters: dict[str, Any], key: str) -> Any:
        """Call one of the function's optional attributes."""
        if (method := getattr(self.functions[target], hook, None)) is None:
            return None
        try:
            return method(**plain(parameters))
        except ValueError as error:
            raise StudyError(f"{key}: {error}") from error
        except Exception as error:
            raise StudyError(f"{key}: {target}.{hook} failed with {describe(error)}") from error


def _dotted_name(function: Any) -> str:
    name = getattr(function, "__qualname__", "<lambda>")
    if name.endswith("<lambda>"):
        raise StudyError("a function needs a name to be recorded; write it with `def`")
    return f"{function.__module__}.{name}"


def _check_signature(
    signature: Mapping[str, inspect.Parameter],
    target: str,
    given: dict[str, Any],
    key: str,
    *,
    draws: bool,
) -> None:
    kinds = {parameter.kind for parameter in signature.values()}
    named = [p for p in signature.values() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    leading = [p.name for p in named if p.kind != p.KEYWORD_ONLY][:1]
    open_ended = inspect.Parameter.VAR_KEYWORD in kinds
    takes_first = bool(leading) or inspect.Parameter.VAR_POSITIONAL in kinds
    if not takes_first or (draws and ("rng" in leading or not ("rng" in signature or open_ended))):
        form = "(n, rng, ...)" if draws else "(sample, ...)"
        raise StudyError(f"{key}._target_: {target} must take the arguments {form}")
    supplied = [*leading, "rng"] if draws else [*leading, "rng", "shared"]
    own = [parameter for parameter in named if parameter.name not in supplied]
    for name in given:
        if name in supplied:
            raise StudyError(f"{key}.{name}: is supplied by the study; remove it")
        if name not in signature and not open_ended:
            known = [*(parameter.name for parameter in own), *(_POPULATION_KEYS if draws else ())]
            raise StudyError(f"{key}.{name}: {target} takes no such thing; {suggest(name, known)}")
    for parameter in own:
        if parameter.default is parameter.empty and parameter.name not in given:
            raise StudyError(f"{key}.{parameter.name}: is missing, and {target} needs it")


def _entries(config: Mapping[str, Any], key: str) -> dict[str, dict[str, Any]]:
    """The entries under `key`, less those set to null, which is how an inherited one is dropped."""
    entries = {
        name: mapping(entry, f"{key}.{name}")
        for name, entry in mapping(config.get(key), key).items()
        if entry is not None
    }
    if not entries:
        raise StudyError(f"{key}: the study has none; give at least one, with its `_target_`")
    for name in entries:
        if not name or re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", name):
            raise StudyError(f"{key}: the name {name!r} is empty or has a control character")
    return entries


def _procedures(config: Mapping[str, Any], targets: _Targets) -> dict[str, Procedure]:
    procedures = {}
    for name, entry in _entries(config, "procedures").items():
        target = targets.load(entry, f"procedures.{name}")
        parameters = {key: value for key, value in entry.items() if key != "_target_"}
        targets.check(target, parameters, f"procedures.{name}", draws=False)
        procedures[name] = Procedure(name, target, parameters)
    return procedures


def _populations(
    config: Mapping[str, Any], targets: _Targets, procedures: list[str]
) -> tuple[dict[str, Population], list[Cell]]:
    populations: dict[str, Population] = {}
    cells: list[Cell] = []
    for group, entry in _entries(config, "populations").items():
        key = f"populations.{group}"
        target = targets.load(entry, key)
        for point in expand(group, entry, targets.signatures[target]):
            if point.name in populations:
                raise StudyError(f"{key}: two populations are called {point.name!r}")
            populations[point.name] = _population(group, point, targets)
            applied = _applied(point.entry.get("procedures"), procedures, f"{key}.procedures")
            cells += [Cell(point.name, n, applied) for n in _sizes(point.entry, config, key)]
            if len(cells) > MAX_CELLS:
                raise StudyError(f"{key}: a study can have {MAX_CELLS:,} cells; split this one")
    _check_size_sources(populations)
    return populations, cells


def _population(group: str, point: GridPoint, targets: _Targets) -> Population:
    key, entry, target = f"populations.{point.name}", point.entry, point.entry["_target_"]
    parameters = {
        name: value for name, value in entry.items() if name not in ("_target_", *_POPULATION_KEYS)
    }
    targets.check(target, parameters, key, draws=True)
    own_truth = plain(targets.ask(target, "truth", parameters, key), f"{target}.truth")
    return Population(
        name=point.name,
        target=target,
        parameters=parameters,
        group=group,
        factors=point.factors,
        under_null=flag(entry.get("under_null", True), f"{key}.under_null"),
        size_from=None if entry.get("size_from") is None else str(entry["size_from"]),
        truth=numbers_by_name(own_truth, f"{target}.truth")
        | numbers_by_name(entry.get("truth"), f"{key}.truth"),
        published=numbers_by_name(entry.get("published"), f"{key}.published"),
    )


def _sizes(entry: dict[str, Any], config: Mapping[str, Any], key: str) -> list[int]:
    own = entry.get("sample_sizes") is not None
    key = f"{key}.sample_sizes" if own else "sample_sizes"
    given = listed((entry if own else config).get("sample_sizes"))
    sizes = [whole_number(n, key, least=1, most=MAX_SAMPLE_SIZE) for n in given]
    if not sizes or len(set(sizes)) < len(sizes):
        raise StudyError(f"{key}: must list one or more different sizes, as in [100, 1000]")
    return sizes


def _applied(chosen: Any, procedures: list[str], key: str) -> tuple[str, ...]:
    if chosen is None:
        return tuple(procedures)
    names = [str(name) for name in listed(chosen)]
    if not names:
        raise StudyError(f"{key}: is empty; name a procedure, or leave the key out for all")
    for name in names:
        if name not in procedures:
            raise StudyError(f"{key}: no procedure {name!r}; {suggest(name, procedures)}")
    return tuple(name for name in procedures if name in names)


def _check_size_sources(populations: dict[str, Population]) -> None:
    nulls = {name: None for name, population in populations.items() if population.under_null}
    for name, population in populations.items():
        if (source := population.size_from) is not None and source not in nulls:
            raise StudyError(
                f"populations.{name}.size_from: {source!r} is not a population under the null; "
                f"{suggest(source, nulls)}"
            )
