"""Files whose form is known: EnergyPlus weather, WAsP and other frequency tables, wrapped lists."""

from simstudy.datafile._formats._classes import read_classes
from simstudy.datafile._formats._epw import WIND_SPEED, as_weather
from simstudy.datafile._formats._ranges import with_ranges, with_two_ends
from simstudy.datafile._formats._wasp import read_wasp
from simstudy.datafile._formats._wrapped import unwrapped

__all__ = [
    "WIND_SPEED",
    "as_weather",
    "read_classes",
    "read_wasp",
    "unwrapped",
    "with_ranges",
    "with_two_ends",
]
