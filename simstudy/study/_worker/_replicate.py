"""The inner loop: draw each replicate's sample and apply the procedures to it."""

import math
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

import numpy as np

from simstudy.study._errors import OutputError, describe
from simstudy.study._worker._calls import Applier, Sampler

# What Python itself hides by default: they speak of the code, not of the replicate.
_HIDDEN = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)
# A run of wide rows ends at about this many numbers, so that memory stays flat.
_MOST_NUMBERS = 5_000_000


class CutShortError(Exception):
    """Stands in for a call that is known to hang or crash. Its arguments are the row's trouble."""


def run_replicates(
    sampler: Sampler,
    appliers: list[Applier],
    replicates: range,
    *,
    deadline: float = math.inf,
    give_up_after: int | None = None,
    on_error: Callable[[BaseException], None] = lambda _: None,
) -> int:
    """Run replicates in order and return the index of the first one not run.

    Ends early at the deadline, or if a procedure fails on each of the first `give_up_after`.
    """
    review = give_up_after or 0

    def fail(replicate: int, error: BaseException, status: str, failing: list[Applier]) -> None:
        if isinstance(error, OutputError):
            raise error
        on_error(error)
        trouble = error.args if isinstance(error, CutShortError) else (status, describe(error))
        for each in failing:
            each.record(replicate, *trouble)

    with _recorded_warnings() as heard:
        for done, replicate in enumerate(replicates, 1):
            heard.clear()
            try:
                sample = sampler.draw(replicate)
            except (Exception, SystemExit) as error:
                fail(replicate, error, "population_error", appliers)
                now = perf_counter()
            else:
                from_population, now = heard.copy(), perf_counter()
                shared: dict[Any, Any] = {}
                for applier in appliers:
                    heard.clear()
                    try:
                        applier.apply(replicate, sample, shared)
                    except (Exception, SystemExit) as error:
                        fail(replicate, error, "error", [applier])
                    else:
                        if heard or from_population:
                            applier.record(replicate, "warning", "; ".join(from_population | heard))
                    began, now = now, perf_counter()
                    applier.seconds += now - began
            if (
                now > deadline
                or (done == review and any(each.failed == review for each in appliers))
                or (not done % 64 and done * _width(appliers) > _MOST_NUMBERS)
            ):
                return replicate + 1
    return replicates.stop


def _width(appliers: list[Applier]) -> int:
    return sum(len(each.collector.names) for each in appliers)


@contextmanager
def _recorded_warnings() -> Iterator[dict[str, None]]:
    """Collect the text of warnings, whatever filters the process had."""
    heard: dict[str, None] = {}
    own_thread = threading.get_ident()

    def hear(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if threading.get_ident() == own_thread:  # a Dask worker has others
            heard[f"{category.__name__}: {message}"] = None

    with warnings.catch_warnings(), np.errstate(all="warn", under="ignore"):
        warnings.simplefilter("always")
        for category in _HIDDEN:
            warnings.simplefilter("ignore", category)
        warnings.showwarning = hear
        yield heard
