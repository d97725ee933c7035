"""The result as a picture."""

from simstudy.cli._gof._figure._plot import draw, save_plot

__all__ = ["draw", "save_plot"]
