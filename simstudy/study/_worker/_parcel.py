"""A study's functions on their way to another process."""

import pickle
import uuid
from dataclasses import dataclass, field
from typing import Any

import cloudpickle

from simstudy.study._design import Code, fresh_source
from simstudy.study._errors import StudyError, describe


@dataclass(frozen=True)
class Parcel:
    """Something pickled, with the code that another process needs before it can unpickle it."""

    label: str
    code: Code = field(compare=False)
    content: bytes = field(compare=False)

    @classmethod
    def of(cls, content: object, code: Code) -> "Parcel":
        try:
            return cls(uuid.uuid4().hex, code, cloudpickle.dumps(content))
        except Exception as error:
            raise StudyError(
                f"the study's functions cannot be sent to workers ({describe(error)}); "
                "put them in a file, or use n_jobs=1 and no timeout"
            ) from error

    def open(self) -> Any:
        self.code.install()
        try:
            with fresh_source():
                return pickle.loads(self.content)
        except Exception as error:
            raise StudyError(
                f"a worker could not load the study's functions ({describe(error)}); "
                "it needs the same packages as this environment"
            ) from error
