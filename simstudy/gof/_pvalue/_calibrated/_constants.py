"""The file of constants."""

import json
from functools import cache
from pathlib import Path
from typing import Any

FILE = Path(__file__).with_name("constants.json")


@cache
def constants() -> Any:
    return json.loads(FILE.read_text("utf-8"))
