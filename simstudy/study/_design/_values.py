"""Checks of single config values. Each error starts with the value's key."""

from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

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
