"""One procedure's rows for consecutive replicates, and their collection from what it returns."""

import math
import re
from array import array
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simstudy.study._design import SUFFIXES, as_mapping, entry_names, leaves, truth_of
from simstudy.study._errors import OutputError

MAX_TEXT = 1000
MAX_OUTPUTS = 20_000

Shape = tuple[int, ...]

# Such as "0.05", but not a label such as "0110".
_NUMBER = re.compile(r"\s*[+-]?(((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[+-]?\d+)?|nan|inf(inity)?)\s*", re.I)


@dataclass
class Outcomes:
    start: int
    stop: int
    outputs: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """NaN where there is no number."""
    troubles: dict[int, tuple[str, str]] = field(default_factory=dict)
    """Status and message of the rows that are not ok, by replicate."""
    texts: dict[str, dict[int, str]] = field(default_factory=dict)
    """By output and replicate."""
    shapes: dict[str, Shape] = field(default_factory=dict)
    seconds: float = 0.0

    @property
    def failures(self) -> list[int]:
        return [index for index, (status, _) in self.troubles.items() if status != "warning"]

    def within(self, part: range) -> "Outcomes":
        rows = slice(part.start - self.start, part.stop - self.start)
        return Outcomes(
            part.start,
            part.stop,
            {name: values[rows] for name, values in self.outputs.items()},
            {index: trouble for index, trouble in self.troubles.items() if index in part},
            {
                name: {i: text for i, text in own.items() if i in part}
                for name, own in self.texts.items()
            },
            self.shapes,
            self.seconds * len(part) / (self.stop - self.start),
        )

    def row(self, replicate: int) -> dict[str, float | str]:
        """Without what is NaN."""
        numbers = (
            (name, values.item(replicate - self.start)) for name, values in self.outputs.items()
        )
        texts = {name: own[replicate] for name, own in self.texts.items() if replicate in own}
        return {**{name: value for name, value in numbers if not math.isnan(value)}, **texts}


def agree_on_shapes(known: dict[str, Shape], new: Mapping[str, Shape], where: str) -> None:
    """Add to the known shapes of a procedure's outputs in one cell, which may not change."""
    for name, shape in new.items():
        if known.setdefault(name, shape) != shape:
            before, now = (" × ".join(map(str, each)) or "no" for each in (known[name], shape))
            raise OutputError(
                f"{where}: the output {name!r} has {now} entries in one replicate and {before} in "
                "another. Pad it with NaN to one length, or return a dict or text. Nothing that "
                "was stored is lost"
            )


class Collector:
    def __init__(self, where: str, taken: Container[str], estimands: Container[str]) -> None:
        """`taken` holds the names that no output may have."""
        self._where, self._taken, self._estimands = where, taken, estimands
        self._rows: dict[tuple[str, ...], tuple[list[int], array[float]]] = {}
        self._texts: dict[str, dict[int, str]] = {}
        self._shapes: dict[str, Shape] = {}
        self.names: dict[str, None] = {}

    def add(self, replicate: int, outputs: dict[Any, Any]) -> None:
        texts = None
        try:
            values, names = array("d", outputs.values()), tuple(outputs)
        except (TypeError, ValueError):
            names, values, texts = self._spread(outputs)
        if names not in self._rows:
            self._check_names(names)
            self._rows[names] = [], array("d")
        replicates, numbers = self._rows[names]
        replicates.append(replicate)
        numbers += values
        if texts:
            for name, text in texts.items():
                self._texts.setdefault(name, {})[replicate] = text

    def outcomes(self, start: int, stop: int) -> Outcomes:
        outputs = {name: np.full(stop - start, np.nan) for name in self.names}
        for names, (replicates, numbers) in self._rows.items():
            rows = np.array(replicates) - start
            for name, values in zip(names, np.reshape(numbers, (len(rows), -1)).T, strict=True):
                outputs[name][rows] = values
        # A lone NaN or None may stand for a whole vector.
        single = [name for name in outputs if "[" not in name and not np.isnan(outputs[name]).all()]
        shapes = dict(self._shapes)
        agree_on_shapes(shapes, dict.fromkeys(single, ()), self._where)
        return Outcomes(start, stop, outputs, texts=self._texts, shapes=shapes)

    def _spread(
        self, outputs: dict[Any, Any]
    ) -> tuple[tuple[str, ...], "array[float]", dict[str, str]]:
        names: list[str] = []
        values, texts = array("d"), {}
        for output, whole in outputs.items():
            _check_name(output)
            for name, value in leaves(output, whole):
                if isinstance(value, list | tuple | np.ndarray):
                    entries = np.asarray(value, None if isinstance(value, np.ndarray) else object)
                    own = self._entry_names(name, entries.shape)
                    if entries.dtype.kind in "fiub":
                        names += own
                        values.frombytes(entries.astype(np.float64).tobytes())
                        continue
                    pairs = list(zip(own, entries.flat, strict=True))
                else:
                    pairs = [(name, value)]
                for entry, item in pairs:
                    names.append(entry)
                    if is_text := self._is_text(entry, item):
                        texts[entry] = item.encode(errors="replace").decode()
                    values.append(math.nan if is_text else _number(entry, item))
        return tuple(names), values, texts

    def _entry_names(self, name: str, shape: Shape) -> tuple[str, ...]:
        if not shape:
            return (name,)
        self._check_count(math.prod(shape))
        agree_on_shapes(self._shapes, {name: shape}, self._where)
        return entry_names(name, shape)

    def _is_text(self, name: str, value: Any) -> bool:
        if not isinstance(value, str) or _NUMBER.fullmatch(value):
            return False
        measured = name in self._estimands or name in ("pvalue", "statistic") or truth_of(name)
        if measured or name.endswith(SUFFIXES):
            return False
        if len(value) > MAX_TEXT:
            raise ValueError(f"the output {name!r} is text of over {MAX_TEXT:,} characters")
        return True

    def _check_names(self, names: tuple[Any, ...]) -> None:
        if not names:
            raise ValueError("the procedure returned no numbers")
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise ValueError(f"two outputs are called {twice!r}; rename one")
        for name in names:
            _check_name(name)
            if name in self._taken:
                raise ValueError(
                    f"the output {name!r} has the name of a factor or a fixed column; rename it"
                )
        self.names |= dict.fromkeys(names)
        self._check_count(len(self.names))

    def _check_count(self, count: int) -> None:
        if count > MAX_OUTPUTS:
            raise OutputError(
                f"{self._where}: the outputs come to {count:,} columns, and the limit is "
                f"{MAX_OUTPUTS:,}. Return a summary of them. Nothing that was stored is lost"
            )


def as_dict(outputs: Any) -> dict[Any, Any]:
    if (named := as_mapping(outputs)) is None:
        raise TypeError(
            "a procedure must return named numbers, as in {'pvalue': 0.3}, "
            f"not a {type(outputs).__name__}"
        )
    return dict(named)


def _check_name(name: Any) -> None:
    if not isinstance(name, str) or not name.isprintable():
        raise TypeError(f"the names of outputs must be plain text, not {name!r}")


def _number(name: str, value: Any) -> float:
    try:
        return math.nan if value is None or type(value).__name__ == "NAType" else float(value)
    except (TypeError, ValueError):
        raise TypeError(
            f"the output {name!r} must be one number, not a {type(value).__name__}"
        ) from None
