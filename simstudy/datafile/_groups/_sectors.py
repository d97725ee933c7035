"""Sectors of the compass, from degrees or from its points."""

import math
from collections.abc import Sequence

from simstudy.datafile._rows import Cell, cell_text, to_float

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_DEGREES = {point: 22.5 * i for i, point in enumerate(_POINTS.split())}


def sector_name(middle: float) -> str:
    return f"{middle % 360:.4g}°"


def degrees_of(cell: Cell) -> float:
    """NaN for what is no direction, such as 999 or VRB."""
    text = cell_text(cell).rstrip("° ").upper()
    degrees = _DEGREES.get(text, to_float(text.replace(",", "."), "point"))
    return degrees if -180 <= degrees <= 360 else math.nan


def sectors_of(directions: Sequence[float], count: int) -> list[str]:
    """The first sector is centred on north, and each takes in its anticlockwise edge."""
    # On a scale that goes past 180, a negative number such as −99 is a code for none.
    least = 0 if any(each > 180 for each in directions) else -180
    return [
        "" if not each >= least else sector_name(math.floor(each * count / 360 + 0.5) * 360 / count)
        for each in directions
    ]
