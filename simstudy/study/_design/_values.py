"""Checks of single config values. Each error starts with the value's key."""

import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from simstudy.study._design._spread import entry_names, leaves
from simstudy.study._errors import StudyError, suggest


def whole_number(value: Any, key: str, *, least: int, most: int | None = None) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # 1e6 is how people write a million
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise StudyError(f"{key}: must be a whole number, {least} or more, not {value!r}")
    if most is not None and value > most:
        raise StudyError(f"{key}: must be at most {most:,}, not {value:,}")
    return value


def flag(value: Any, key: str) -> bool:
    if not isinstance(value, bool):
        raise StudyError(f"{key}: must be true or false, not {value!r}")
    return value


def mapping(value: Any, key: str) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise StudyError(f"{key}: must be lines of `name: value`, not {value!r}")
    return value


def numbers_by_name(value: Any, key: str) -> dict[str, float]:
    for name, number in mapping(value, key).items():
        if isinstance(number, bool) or not isinstance(number, int | float):
            raise StudyError(f"{key}.{name}: must be a number, not {number!r}")
    return {name: float(number) for name, number in mapping(value, key).items()}


def true_values(value: Any, key: str) -> dict[str, float]:
    """Lists and mappings spread as outputs do."""
    found: dict[str, Any] = {}
    for estimand, given in mapping(value, key).items():
        for name, part in leaves(estimand, given):
            entries = np.array(part, dtype=object)
            names = entry_names(name, entries.shape) if entries.ndim else [name]
            found |= dict(zip(names, entries.flat, strict=True))
    return numbers_by_name(found, key)


def fraction(value: Any, key: str, example: str) -> float:
    if not isinstance(value, float) or not 0 < value < 1:
        raise StudyError(f"{key}: must lie between 0 and 1, as {example}, not {value!r}")
    return value


def seconds(value: Any, key: str) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not value > 0:
        raise StudyError(f"{key}: must be a number of seconds above 0, or null, not {value!r}")
    return float(value)


def listed(value: Any) -> list[Any]:
    """A list, where a lone value stands for a list of one."""
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def refuse_unknown(given: Iterable[str], known: Iterable[str], prefix: str = "") -> None:
    known = list(known)
    for key in given:
        if key not in known:
            raise StudyError(f"{prefix}{key}: unknown key; {suggest(key, known)}")


def plain(value: Any, key: str = "") -> Any:
    """The value as JSON would give it back, so that a replay sees what the run saw."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {
            str(name): item
            if name == "_target_" and callable(item)
            else plain(item, f"{key}.{name}".lstrip("."))
            for name, item in value.items()
        }
    if isinstance(value, list | tuple | range):
        return [plain(item, key) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise StudyError(
        f"{key}: a {type(value).__name__} cannot be recorded; use numbers, text, lists and mappings"
    )


def entries(config: Mapping[str, Any], key: str) -> dict[str, dict[str, Any]]:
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


def pinned_stream(own: Mapping[str, Any], key: str) -> str | None:
    name = own.get("stream")
    if name is not None and not (isinstance(name, str) and name):
        raise StudyError(f"{key}.stream: must be a name, such as the former _target_, not {name!r}")
    return name
