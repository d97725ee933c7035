"""A process that runs tasks. Only killing it is sure to end a call that takes too long."""

import ctypes
import math
import os
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import psutil
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from simstudy.study._design import Code, Design
from simstudy.study._worker._parcel import Parcel
from simstudy.study._worker._task import Kit, Piece, Task
from simstudy.study._worker._threads import ONE_THREAD, one_thread
from simstudy.study._worker._watch import POPULATION, Call, Pulse, Watch

CRASHED = "crashed", "the worker died each time it ran this replicate"
_DEATHS_ALLOWED = 3


@dataclass(frozen=True)
class Brief:
    """All that a child needs for any task of a run."""

    kit: Parcel
    limits: dict[str | None, float]
    """Seconds for a call of each procedure that has a timeout; under None, of a population."""

    @classmethod
    def of(cls, design: Design, code: Code) -> "Brief":
        return cls(Parcel.of(Kit(design), code), time_limits(design))


def time_limits(design: Design) -> dict[str | None, float]:
    limits = [(name, each.timeout) for name, each in design.procedures.items()]
    return {name: seconds for name, seconds in [(None, design.timeout), *limits] if seconds}


class Child:
    """It starts at the first task, and again after each death."""

    def __init__(self, brief: Brief, *, idle_seconds: float | None = None) -> None:
        self._brief, self._idle_seconds = brief, idle_seconds
        self._executor: Any = None
        self._lock, self._closed = threading.Lock(), False

    def run(self, task: Task) -> list[Piece] | None:
        """The task's pieces; None if the process died, and no call is known to be at fault."""
        if self._brief.limits:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                (path := Path(folder, "pulse")).touch()
                pulse = Pulse(path)
                try:
                    return self._supervise(task, pulse, path)
                finally:
                    pulse.close()
        return self._result(self._submit(task, None, {}))

    def close(self) -> None:
        self._closed = True
        self._kill()

    def _supervise(self, task: Task, pulse: Pulse, path: Path) -> list[Piece] | None:
        """After a kill the task is run again up to the call at fault, so no neighbour is lost."""
        cut: dict[Call, tuple[str, str]] = {}
        deaths: Counter[Call] = Counter()
        while True:
            pulse.reset()
            future = self._submit(task, path, cut)
            overdue = self._await(future, task, pulse)
            if overdue:
                self._kill()
            elif (pieces := self._result(future)) is not None:
                return pieces
            serial, call, extra = pulse.read()
            if overdue and overdue != serial:
                continue  # it returned at the last moment
            if call is None:
                return None
            span = task.spans[call.span]
            if extra:
                task = replace(task, extras=False)
                continue
            if overdue:
                who = "the population " if call.callee == POPULATION else ""
                cut[call] = "timeout", f"{who}ran past the timeout of {self._limit(task, call):g} s"
            else:
                deaths[call] += 1
                cut |= {call: CRASHED} if deaths[call] == _DEATHS_ALLOWED else {}
            spans = [*task.spans[: call.span], span.between(span.start, call.replicate + 1)]
            task = replace(task, spans=spans, seconds=math.inf)

    def _await(self, future: Any, task: Task, pulse: Pulse) -> int | None:
        """Wait for the task to end, or return the serial number of a call that is overdue."""
        pause = min(min(self._brief.limits.values()) / 10, 0.25)
        last, since = 0, 0.0
        while future is not None and not wait([future], pause).done:
            serial, call, _ = pulse.read()
            if serial != last:
                last, since = serial, time.monotonic()
            elif call and time.monotonic() - since >= self._limit(task, call):
                return serial
        return None

    def _limit(self, task: Task, call: Call) -> float:
        name = None if call.callee == POPULATION else task.spans[call.span].procedures[call.callee]
        return self._brief.limits.get(name, math.inf)

    def _submit(self, *arguments: Any) -> Any:
        """The future; None if the process has died while idle, or has been closed."""
        with self._lock, suppress(BrokenProcessPool):
            if self._executor is None and not self._closed:
                self._executor = ProcessPoolExecutor(
                    1,
                    timeout=self._idle_seconds,
                    initializer=_follow,
                    initargs=(os.getpid(),),
                    env=ONE_THREAD,
                )
            if self._executor:
                return self._executor.submit(_work, self._brief.kit, *arguments)
        return None

    def _result(self, future: Any) -> list[Piece] | None:
        with suppress(BrokenProcessPool):
            if future is not None:
                pieces: list[Piece] = future.result()
                return pieces
        self._kill()
        return None

    def _kill(self) -> None:
        with self._lock:
            executor, self._executor = self._executor, None
        if executor:
            executor.shutdown(kill_workers=True)


@contextmanager
def one_worker(design: Design) -> Iterator[Callable[[Task], list[Piece] | None]]:
    """This process, where a debugger works; or a child, if the study has a timeout."""
    if not time_limits(design):
        with one_thread():
            yield Kit(design).run
        return
    child = Child(Brief.of(design, Code(design.code_folders)))
    try:
        yield child.run
    finally:
        child.close()


def _work(
    parcel: Parcel, task: Task, path: Path | None, cut: dict[Call, tuple[str, str]]
) -> list[Piece]:
    kit, pulse = _opened(parcel), Pulse(path) if path else None
    try:
        with one_thread():
            return kit.run(task, Watch(pulse, cut) if pulse else None)
    finally:
        if pulse:
            pulse.close()


@cache
def _opened(parcel: Parcel) -> Kit:
    kit: Kit = parcel.open()
    with warnings.catch_warnings(action="ignore"):  # the parent has shown them
        kit.prepare()
    return kit


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # The kernel's way works even while compiled code holds the interpreter.
        pr_set_pdeathsig = 1
        ctypes.CDLL(None).prctl(pr_set_pdeathsig, int(signal.SIGKILL))

    def watch() -> None:
        # Not by `os.getppid`, which Windows leaves as it was when the parent dies.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
