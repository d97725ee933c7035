"""Tables and progress for the study commands. Names and messages are never read as markup."""

import html
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from rich import progress as bars
from rich.cells import cell_len
from rich.console import Console

from simstudy.study import Progress

_SECONDS_BETWEEN_LINES = 15


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Without the control characters that would act on a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], text: set[int]) -> None:
    """Columns not in `text` are set right. Lines are never wrapped, so they can be grepped."""
    lines = [[_cell(value) for value in row] for row in [header, *rows]]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [c + gaps[i] if i in text else gaps[i] + c for i, c in enumerate(line)]
        print("  ".join(cells).rstrip())


def _cell(value: object) -> str:
    return f"{value:,}" if isinstance(value, int) else printable(str(value)).replace("\n", " ")


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.1f} s"


@contextmanager
def progress_display(name: str) -> Iterator[Callable[[Progress], None]]:
    """A live bar on a terminal or in a notebook; in a log, a line now and then."""
    console = Console(stderr=True)
    if console.is_jupyter:
        notebook = _NotebookBar(name)
        try:
            yield notebook.show
        finally:
            notebook.clear()
        return
    if not console.is_terminal:
        yield _LogLines(name).show
        return
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[state]}", markup=False),
    )
    with bars.Progress(
        *columns, console=console, transient=True, refresh_per_second=2, redirect_stdout=False
    ) as bar:
        task = bar.add_task(printable(name), total=None, state="starting")
        yield lambda now: bar.update(task, completed=now.done, total=now.total, state=_state(now))


class _NotebookBar:
    """One output that is updated in place, which needs no widgets."""

    def __init__(self, name: str) -> None:
        self._name, self._last = name, 0.0
        self._output = import_module("IPython.display").display(
            {"text/plain": ""}, raw=True, display_id=True
        )

    def show(self, progress: Progress) -> None:
        if (now := time.monotonic()) - self._last >= 0.5:
            self._last, text = now, printable(f"{self._name}: {_state(progress)}")
            bar = f'<progress value="{progress.done}" max="{progress.total}"></progress>'
            self._output.update(
                {"text/plain": text, "text/html": f"{bar} {html.escape(text)}"}, raw=True
            )

    def clear(self) -> None:
        self._output.update({"text/plain": "", "text/html": ""}, raw=True)


class _LogLines:
    def __init__(self, name: str) -> None:
        self._name = name
        self._began = self._last = time.monotonic()

    def show(self, progress: Progress) -> None:
        now = time.monotonic()
        if now - self._last >= max(_SECONDS_BETWEEN_LINES, (now - self._began) / 20):
            self._last = now
            say(f"{self._name}: {_state(progress)}")


def _state(progress: Progress) -> str:
    parts = [f"{progress.done:,} of {progress.total:,} rows"] if progress.total else []
    if progress.seconds_left is not None:
        parts.append(f"about {duration(progress.seconds_left)} left")
    return ", ".join(filter(None, [*parts, progress.note]))
