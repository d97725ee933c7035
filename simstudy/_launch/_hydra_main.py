"""Run `@hydra.main`, whose jobs a launcher plugin may send to other processes and machines."""

import argparse
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any
from unittest.mock import patch

import hydra
from omegaconf import DictConfig

from simstudy._launch._compose import plain_errors
from simstudy._launch._study_files import CONFIGS
from simstudy.study import StudyError

_launching: set[int] = set()


def run_hydra(job: Callable[[DictConfig], None], arguments: list[str]) -> None:
    own_errors: list[Exception] = []

    def guarded(config: DictConfig) -> None:
        if is_launched():
            _stop_cleanly_on_signals()
        try:
            job(config)
        except Exception as error:
            own_errors.append(error)
            raise

    try:
        with plain_errors(), _hydra_process(arguments):
            hydra.main(str(CONFIGS), "config", version_base="1.3")(guarded)()
    except (StudyError, OSError):
        raise
    except Exception as error:
        if error in own_errors:
            raise
        lines = [line.strip() for line in str(error).splitlines() if line.strip()]
        told = lines if len(lines) <= 4 else [lines[0], *lines[-3:]]
        raise StudyError(
            f"Hydra's launcher failed ({type(error).__name__}): {' '.join(told)}"
        ) from error


def is_launched() -> bool:
    """Whether this is a process that a launcher plugin started."""
    return os.getpid() not in _launching


def _stop_cleanly_on_signals() -> None:
    """submitit ends a pre-empted job by an exception, which would be some replicate's failure."""

    def handle(handler: Callable[..., Any], *arguments: Any) -> None:
        try:
            handler(*arguments)
        except (Exception, SystemExit) as error:
            raise KeyboardInterrupt from error

    if threading.current_thread() is threading.main_thread():
        for number in signal.valid_signals():
            if callable(handler := signal.getsignal(number)):
                signal.signal(number, partial(handle, handler))


@contextmanager
def _hydra_process(arguments: list[str]) -> Iterator[None]:
    """Give Hydra the process it expects, and have it raise its errors rather than print them."""
    _launching.add(os.getpid())
    with ExitStack() as stack:
        stack.enter_context(patch.object(sys, "argv", ["simstudy run", *arguments]))
        stack.enter_context(patch.dict(os.environ, HYDRA_FULL_ERROR="1"))
        if hasattr(argparse.ArgumentParser, "_check_help"):
            # From Python 3.14 this refuses one of Hydra's help texts, which is not a str.
            stack.enter_context(patch.object(argparse.ArgumentParser, "_check_help"))
        if threading.current_thread() is threading.main_thread():
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, previous)
        yield
