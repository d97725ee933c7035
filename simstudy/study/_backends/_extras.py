"""Import the packages that only some back ends need."""

from importlib import import_module
from typing import Any

from simstudy.study._errors import StudyError


def import_extra(package: str, backend: str) -> Any:
    try:
        return import_module(package)
    except ImportError as error:
        raise StudyError(
            f"backend={backend} needs the package {package}: install simstudy with its "
            f"[{backend}] extra, or run `pip install {package}`"
        ) from error
