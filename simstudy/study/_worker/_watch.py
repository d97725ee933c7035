"""A few shared words of memory, in which a process tells its parent which call it is in."""

import mmap
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from simstudy.study._worker._calls import Applier, Sampler
from simstudy.study._worker._replicate import CutShortError

POPULATION = -1
_SERIAL, _SPAN, _REPLICATE, _CALLEE, _EXTRA = range(5)


class Call(NamedTuple):
    span: int
    """Its position in the task."""
    replicate: int
    callee: int
    """The procedure's position in the span, or POPULATION."""


class Pulse:
    """The serial number is odd during a call, and goes up at its start and at its end."""

    def __init__(self, path: Path) -> None:
        with path.open("r+b") as file:
            file.truncate(64)
            self._memory = mmap.mmap(file.fileno(), 64)
        self.words = memoryview(self._memory).cast("q")

    def read(self) -> tuple[int, Call | None, bool]:
        """The serial number, the call under way, and whether that is one of a span's extras."""
        serial, span, replicate, callee, extra, *_ = self.words.tolist()
        return serial, Call(span, replicate, callee) if serial % 2 else None, bool(extra)

    def reset(self) -> None:
        self.words[_SERIAL] = 0

    def close(self) -> None:
        self.words.release()
        self._memory.close()


class Watch:
    """The child's side: it marks each call, and leaves out those that are known not to return."""

    def __init__(self, pulse: Pulse, cut: dict[Call, tuple[str, str]]) -> None:
        self._words, self._cut = pulse.words, cut

    def begin(self, span: int) -> None:
        self._words[_SPAN], self._words[_EXTRA] = span, False

    def begin_extras(self) -> None:
        self._words[_EXTRA] = True

    def attach(self, sampler: Sampler, appliers: list[Applier]) -> None:
        vars(sampler)["draw"] = self._marked(sampler.draw, POPULATION)
        for position, applier in enumerate(appliers):
            vars(applier)["apply"] = self._marked(applier.apply, position)

    def _marked(self, function: Callable[..., Any], callee: int) -> Callable[..., Any]:
        words, cut = self._words, self._cut

        def marked(replicate: int, *arguments: Any) -> Any:
            if cut and (trouble := cut.get(Call(words[_SPAN], replicate, callee))):
                raise CutShortError(*trouble)
            words[_REPLICATE], words[_CALLEE] = replicate, callee
            words[_SERIAL] += 1
            try:
                return function(replicate, *arguments)
            finally:
                words[_SERIAL] += 1

        return marked
