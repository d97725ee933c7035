"""A series in time order: how far its distribution wanders, and all that must allow for that."""

from simstudy.gof._serial._memory import Memory
from simstudy.gof._serial._rotation import serial_verdict

__all__ = ["Memory", "serial_verdict"]
