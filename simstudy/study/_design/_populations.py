"""From a config's `populations` to one population for each row of each grid, and their cells."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from simstudy.study._design._design import NO_SIZE, Cell, Population, Procedure
from simstudy.study._design._grid import MAX_CELLS, GridPoint, Levels, expand
from simstudy.study._design._targets import Signature, Targets
from simstudy.study._design._values import (
    entries,
    flag,
    listed,
    numbers_by_name,
    pinned_stream,
    plain,
    true_values,
    whole_number,
)
from simstudy.study._errors import StudyError, suggest

MAX_REPLICATIONS = 10**11
MAX_SAMPLE_SIZE = 10**10

_ALWAYS_KEYS = ("under_null", "size_from", "truth", "published", "sample_sizes", "procedures")
# These are the framework's only where the function has no parameter of the name.
_SPARE_KEYS = ("replications", "common_random_numbers", "stream")

Size = int | tuple[int, ...]


def read_populations(
    config: Mapping[str, Any], targets: Targets, procedures: dict[str, Procedure]
) -> tuple[dict[str, Population], list[Cell]]:
    populations: dict[str, Population] = {}
    cells: dict[tuple[str, int], Cell] = {}
    for group, entry in entries(config, "populations").items():
        key = f"populations.{group}"
        for population, sizes, chosen in _expanded(group, entry, config, targets):
            applied = _applied(chosen, procedures, f"{key}.procedures")
            alike = populations.setdefault(population.name, population) == population
            if not alike or any((population.name, n) in cells for n in sizes):
                raise StudyError(f"{key}: two populations are called {population.name!r}")
            cells |= {(population.name, n): Cell(population.name, n, applied) for n in sizes}
            if len(cells) > MAX_CELLS:
                raise StudyError(f"{key}: a study can have {MAX_CELLS:,} cells; split this one")
    _check_size_sources(populations)
    return populations, list(cells.values())


def _expanded(
    group: str, entry: dict[str, Any], config: Mapping[str, Any], targets: Targets
) -> Iterator[tuple[Population, list[int], Any]]:
    key = f"populations.{group}"
    target = targets.load(entry, key)
    signature = targets.signatures[target]
    if not signature.takes("rng"):
        raise StudyError(f"{key}._target_: {target} must take the arguments (n, rng, ...)")
    if _is_drawn(entry.get("fixed")):
        targets.load(entry["fixed"], f"{key}.fixed")
    points = expand("populations", group, entry, signature)
    null = _null_levels(entry.get("under_null"), points, f"{key}.under_null")
    placed = [
        (point.at(levels), own, sizes)
        for point in points
        for levels, own, sizes in _by_group_sizes(_sizes(point.entry, config, signature, key))
    ]
    names = {point.name for point, _, _ in placed} if null else set()
    for point, group_sizes, sizes in placed:
        population = _population(point, targets, sized=sizes != [NO_SIZE])
        if group_sizes:
            population = replace(population, group_sizes=list(group_sizes))
        if null and point.at(null).levels != point.levels:
            twin = point.at(null).name
            source = population.size_from or (twin if twin in names else None)
            population = replace(population, under_null=False, size_from=source)
        yield population, sizes, point.entry.get("procedures")


def _population(point: GridPoint, targets: Targets, *, sized: bool) -> Population:
    key, parameters = f"populations.{point.name}", dict(point.entry)
    own = {name: parameters.pop(name) for name in _ALWAYS_KEYS if name in parameters}
    own |= targets.claim(parameters, _SPARE_KEYS, key)
    target = parameters.pop("_target_")
    signature = targets.signatures[target]
    supplied = ["rng", signature.size if sized else None]
    if signature.size == "n" or "n" not in signature:
        parameters.pop("n", None)
    fixed = fixed_target = None
    if _is_drawn(parameters.get("fixed")):
        if not signature.takes("fixed"):
            raise StudyError(f"{key}.fixed: {target} needs a parameter `fixed` to receive it")
        fixed, fixed_target = _fixed(parameters.pop("fixed"), f"{key}.fixed", targets, sized)
        supplied.append("fixed")
    targets.check(target, parameters, key, supplied, ["grid", *_ALWAYS_KEYS, *_SPARE_KEYS])
    own_truth = plain(targets.ask(target, "truth", parameters, key), f"{target}.truth")
    mark, count = own.get("under_null", True), own.get("replications")
    return Population(
        name=point.name,
        target=target,
        parameters=parameters,
        group=point.group,
        factors=point.factors,
        under_null=isinstance(mark, dict) or flag(mark, f"{key}.under_null"),
        size_from=None if own.get("size_from") is None else str(own["size_from"]),
        truth=true_values(own_truth, f"{target}.truth")
        | true_values(own.get("truth"), f"{key}.truth"),
        published=numbers_by_name(own.get("published"), f"{key}.published"),
        marked="under_null" in own or "published" in own,
        replications=None if count is None else replication_count(count, f"{key}.replications"),
        stream=pinned_stream(own, key),
        common_random_numbers=flag(
            own.get("common_random_numbers", False), f"{key}.common_random_numbers"
        ),
        fixed=fixed,
        fixed_target=fixed_target,
    )


def replication_count(value: Any, key: str) -> int:
    return whole_number(value, key, least=1, most=MAX_REPLICATIONS)


def _is_drawn(fixed: Any) -> bool:
    return isinstance(fixed, dict) and "_target_" in fixed


def _fixed(
    entry: dict[str, Any], key: str, targets: Targets, sized: bool
) -> tuple[dict[str, Any], str]:
    parameters = dict(entry)
    target = targets.load(parameters, key)
    stream = pinned_stream(targets.claim(parameters, ["stream"], key), key)
    del parameters["_target_"]
    size = targets.signatures[target].size if sized else None
    targets.check(target, parameters, key, ["rng", size])
    return {"target": stream or target, "parameters": parameters}, target


def _sizes(
    entry: dict[str, Any], config: Mapping[str, Any], signature: Signature, key: str
) -> list[Size]:
    if "n" in entry and (signature.size == "n" or "n" not in signature):
        key, given, own = f"{key}.n", [entry["n"]], True
    elif own := entry.get("sample_sizes") is not None:
        key, given = f"{key}.sample_sizes", listed(entry["sample_sizes"])
    else:
        key, given = "sample_sizes", listed(config.get("sample_sizes"))
    if signature.size is None and own and given:
        raise StudyError(f"{key}: {entry['_target_']} must take the arguments (n, rng, ...)")
    if signature.size is None or (
        not given and (signature.size in entry or not signature.needs(signature.size))
    ):
        return [NO_SIZE]

    def size(n: Any) -> int:
        return whole_number(n, key, least=1, most=MAX_SAMPLE_SIZE)

    sizes: list[Size] = [
        tuple(map(size, n)) if isinstance(n, list) and len(n) > 1 else size(n) for n in given
    ]
    if not sizes or len(set(sizes)) < len(sizes):
        raise StudyError(f"{key}: must list one or more different sizes, as in [100, 1000]")
    return sizes


def _by_group_sizes(sizes: list[Size]) -> Iterator[tuple[Levels, tuple[int, ...], list[int]]]:
    """Sizes of groups are factors, since 10 + 20 and 20 + 10 have the same n."""
    if single := [n for n in sizes if isinstance(n, int)]:
        yield {}, (), single
    for groups in sizes:
        if isinstance(groups, tuple):
            yield {f"n{k}": n for k, n in enumerate(groups, 1)}, groups, [sum(groups)]


def _null_levels(under_null: Any, points: list[GridPoint], key: str) -> Levels:
    if not isinstance(under_null, dict):
        return {}
    for name, level in under_null.items():
        offered = [point.levels[name] for point in points if name in point.levels]
        if not offered:
            advice = suggest(name, points[0].levels)
            raise StudyError(f"{key}.{name}: is not a factor of the grid; {advice}")
        if level not in offered:
            shown = ", ".join(dict.fromkeys(map(repr, offered)))
            raise StudyError(f"{key}.{name}: {level!r} is not one of the grid's [{shown}]")
    return under_null


def _applied(chosen: Any, procedures: dict[str, Procedure], key: str) -> tuple[str, ...]:
    if chosen is None:
        return tuple(procedures)
    names = [str(name) for name in listed(chosen)]
    if not names:
        raise StudyError(f"{key}: is empty; name a procedure, or leave the key out for all")
    known = {name: None for each in procedures.values() for name in (each.group, each.name)}
    for name in names:
        if name not in known:
            raise StudyError(f"{key}: no procedure {name!r}; {suggest(name, known)}")
    return tuple(name for name, each in procedures.items() if {name, each.group} & {*names})


def _check_size_sources(populations: dict[str, Population]) -> None:
    nulls = {name: None for name, population in populations.items() if population.under_null}
    for name, population in populations.items():
        if (source := population.size_from) is None or source in nulls:
            continue
        groups = {f"n{k}": n for k, n in enumerate(population.group_sizes or (), 1)}
        if (twin := GridPoint(source, {}, groups).name) not in nulls:
            raise StudyError(
                f"populations.{name}.size_from: {source!r} is not a population under the null; "
                f"{suggest(source, nulls)}"
            )
        populations[name] = replace(population, size_from=twin)
