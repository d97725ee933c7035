"""One name for each entry of a vector, Series or nested dict: `X[0]`, `X[name]`, `X[0]_se`."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

SUFFIXES = ("_se", "_lower", "_upper", "_df", "_pvalue")
TRUTH = "truth"
"""The output under which a replicate's own true values are stored."""


def entry_name(name: str, key: object) -> str:
    suffix = next((each for each in SUFFIXES if name.endswith(each)), "")
    return f"{name.removesuffix(suffix)}[{key}]{suffix}"


@lru_cache(maxsize=256)
def entry_names(name: str, shape: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(entry_name(name, ",".join(map(str, index))) for index in np.ndindex(shape))


def as_mapping(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, Mapping):
        return value
    if hasattr(value, "_asdict"):  # named tuples, which most of scipy.stats returns
        return {name: item for name, item in value._asdict().items() if name[0] != "_"}
    if hasattr(value, "to_dict"):  # pandas
        if not getattr(getattr(value, "index", None), "is_unique", True):
            raise ValueError("a Series that has a label twice cannot name its values")
        return dict(value.to_dict())
    return None


def leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The value under its name; or, if it has labels, each of its parts under its own."""
    if isinstance(value, str | float | int | np.ndarray) or (parts := as_mapping(value)) is None:
        yield name, value
    else:
        for key, part in parts.items():
            yield from leaves(entry_name(name, key), part)


def truth_of(output: str) -> str | None:
    """The estimand whose true value this output holds, if it is one of those."""
    if not output.startswith(f"{TRUTH}["):
        return None
    return output.removeprefix(f"{TRUTH}[").replace("]", "", 1)
