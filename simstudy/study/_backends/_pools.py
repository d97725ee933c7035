"""Workers on this machine."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from simstudy.study._design import Code, Design
from simstudy.study._run import Collect, Pool
from simstudy.study._worker import ONE_THREAD, Kit, Parcel, Piece, Task, one_thread, work


@contextmanager
def local_pool(design: Design, workers: int) -> Iterator[Pool]:
    if workers == 1:
        with one_thread():
            yield _ThisProcess(Kit(design))
        return
    pool = _Processes(Parcel.of(Kit(design), Code(design.code_folders)), workers)
    try:
        yield pool
    finally:
        pool.close()


class _ThisProcess:
    def __init__(self, kit: Kit) -> None:
        self._kit = kit

    def size(self) -> int:
        return 1

    def submit(self, task: Task, finished: Callable[[Collect], None]) -> None:
        # Run on collection, so that the task before it has been stored by then.
        finished(partial(self._kit.run, task))


class _Processes:
    """One of joblib's executors for each worker, as a death fails all that an executor holds."""

    def __init__(self, parcel: Parcel, workers: int) -> None:
        self._parcel = parcel
        self._workers = workers
        self._all: list[Any] = []
        self._idle: list[Any] = []

    def size(self) -> int:
        return self._workers

    def submit(self, task: Task, finished: Callable[[Collect], None]) -> None:
        executor = self._idle.pop() if self._idle else self._start()
        try:
            future = executor.submit(work, self._parcel, task)
        except BrokenProcessPool:  # it died while idle
            self._end(executor)
            self.submit(task, finished)
        else:
            future.add_done_callback(lambda _: finished(partial(self._collect, executor, future)))

    def close(self) -> None:
        for executor in list(self._all):
            self._end(executor)

    def _start(self) -> Any:
        self._all.append(
            ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=ONE_THREAD)
        )
        return self._all[-1]

    def _end(self, executor: Any) -> None:
        self._all.remove(executor)
        executor.shutdown(kill_workers=True)

    def _collect(self, executor: Any, future: Any) -> list[Piece] | None:
        try:
            pieces: list[Piece] = future.result()
        except BrokenProcessPool:
            self._end(executor)
            return None
        self._idle.append(executor)
        return pieces


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # The kernel's way works even while compiled code holds the interpreter.
        pr_set_pdeathsig = 1
        ctypes.CDLL(None).prctl(pr_set_pdeathsig, int(signal.SIGKILL))

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
