"""Workers of a Dask scheduler. They are sent users' files and send back rows, so share no disk."""

import logging
import multiprocessing
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from simstudy.study._backends._extras import import_extra
from simstudy.study._design import Code, DaskOptions, Design
from simstudy.study._errors import StudyError, describe
from simstudy.study._run import Collect, Pool
from simstudy.study._worker import Brief, Child, Piece, Task

_IDLE_SECONDS = 60


@contextmanager
def dask_pool(design: Design, options: DaskOptions, workers: int) -> Iterator[Pool]:
    """Use the scheduler at the options' address, or start one here with so many workers."""
    distributed = import_extra("distributed", "dask")
    brief = Brief.of(design, Code.packed(design.code_folders))
    with ExitStack() as stack:
        scheduler = options.address or stack.enter_context(
            distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                # Tasks run in children anyway, and Dask's processes would import the user's script.
                processes=False,
                protocol="tcp://",
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                silence_logs=logging.ERROR,
            )
        )
        stack.callback(_close_children)
        files = {
            "tls_ca_file": options.tls_ca_file,
            "tls_client_cert": options.tls_cert,
            "tls_client_key": options.tls_key,
        }
        # What is not given here, Dask takes from its own config.
        security = {name: path for name, path in files.items() if path and options.address}
        try:
            client = distributed.Client(scheduler, set_as_default=False, security=security or None)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise StudyError(_unreachable(options, error)) from error
        with client:
            yield _DaskWorkers(client, brief, distributed.KilledWorker)


def _unreachable(options: DaskOptions, error: Exception) -> str:
    message = f"dask.address: no scheduler answers at {options.address} ({error})"
    if str(options.address).startswith("tls://"):
        message += "; for TLS, check dask.tls_ca_file, dask.tls_cert and dask.tls_key"
    return message


class _DaskWorkers:
    # An adaptive cluster asks for a worker for each five seconds of work that it has been sent.
    backlog = 10.0

    def __init__(self, client: Any, brief: Brief, killed: type[Exception]) -> None:
        self._client = client
        self._brief = brief
        self._killed = killed
        self._running: set[Any] = set()
        self._size, self._counted = 0, -float("inf")

    def size(self) -> int:
        if time.monotonic() > self._counted + 1:
            try:
                self._size, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            except Exception as error:
                raise _gone(error) from error
        return self._size

    def submit(self, task: Task, finished: Callable[[Collect], None]) -> None:
        # In a partial, or Dask would search the arguments and rebuild their dataclasses.
        call = partial(_work, self._brief, task)
        try:
            future = self._client.submit(call, pure=False)
        except Exception as error:
            raise _gone(error) from error
        self._running.add(future)
        future.add_done_callback(lambda _: finished(partial(self._collect, future)))

    def _collect(self, future: Any) -> list[Piece] | None:
        self._running.discard(future)
        try:
            pieces: list[Piece] | None = future.result()
        except (self._killed, CancelledError):
            return None
        except StudyError:
            raise
        except Exception as error:
            raise StudyError(
                f"a Dask worker could not run its task ({describe(error)}); workers need the same "
                "versions of Python and simstudy as this environment"
            ) from error
        finally:
            future.release()
        return pieces


_children: dict[int, tuple[str, Child]] = {}
"""Of each of a worker's threads, with the label of the run that it serves."""


def _work(brief: Brief, task: Task) -> list[Piece] | None:
    """In a child of the Dask worker, so that a replicate that crashes or hangs costs no worker."""
    label, child = _children.get(threading.get_ident(), ("", None))
    if child is None or label != brief.kit.label:
        if child:
            child.close()
        # A nanny's workers are daemons, which may have no children; ours end with their parent.
        multiprocessing.current_process().daemon = False
        child = Child(brief, idle_seconds=_IDLE_SECONDS)
        _children[threading.get_ident()] = brief.kit.label, child
    return child.run(task)


def _close_children() -> None:
    while _children:
        _children.popitem()[1][1].close()


def _gone(error: Exception) -> StudyError:
    return StudyError(
        f"the Dask scheduler no longer answers ({describe(error)}); when it is back, the same "
        "command does what is missing"
    )
