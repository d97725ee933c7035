"""The families of components. Each is one module here, found by its name and compiled on use."""

import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from simstudy.gof._basics import InputError, Integers, Option, check_choice
from simstudy.gof._model._families._base import BLOCK, ROWS, Family, distribution, log_density

__all__ = ["BLOCK", "ROWS", "Model", "distribution", "log_density", "model_of"]

NAMES = tuple(module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_")


@dataclass(frozen=True, slots=True, eq=False)
class Model:
    """One family or a pair, with the addresses of their compiled loops."""

    names: tuple[str, ...]
    families: tuple[Family, ...]
    loops: Integers
    logarithmic: bool

    def __reduce__(self) -> tuple[Any, ...]:
        # Addresses mean nothing in another process.
        return _load, (self.names,)

    @property
    def alike(self) -> bool:
        """Whether it is two components of one family."""
        return len(self.names) == 2 and self.names[0] == self.names[1]

    @property
    def label(self) -> str:
        labels = [family.label for family in self.families]
        if len(labels) == 1:
            return f"one {labels[0]}"
        if labels[0] == labels[1]:
            return f"a mixture of two {labels[0]}s"
        return f"a mixture of a {labels[0]} and a {labels[1]}"


def model_of(families: Sequence[str]) -> Model:
    """Check a caller's `families` and return the model that they name."""
    if (
        isinstance(families, str)
        or not isinstance(families, Sequence)
        or len(families) not in (1, 2)
    ):
        raise InputError(
            Option("families"),
            f" must list one or two names, as in ('weibull', 'gamma'); got {families!r}",
        )
    for name in families:
        check_choice("families", name, NAMES)
    return _load(tuple(families))


@cache
def _load(names: tuple[str, ...]) -> Model:
    families = tuple(import_module(f"{__name__}.{name}").FAMILY for name in names)
    if families[0].logarithmic != families[-1].logarithmic:
        raise InputError(
            Option("families"),
            f" {names[0]} and {names[1]} cannot be mixed, since only one of them is "
            "confined to positive values; normal pairs only with normal",
        )
    loops = np.array([(f.log_density.address, f.distribution.address) for f in families], np.int64)
    return Model(names, families, loops, families[0].logarithmic)
