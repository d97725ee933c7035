"""The families, their mixtures and the likelihood."""

from simstudy.gof._model._families import Model, model_of
from simstudy.gof._model._intervals import loops_with_intervals
from simstudy.gof._model._likelihood import GRADIENT, Scratch, evaluate, new_scratch
from simstudy.gof._model._mixture import Lots, Mixture, densities_and_scores, tails

__all__ = [
    "GRADIENT",
    "Lots",
    "Mixture",
    "Model",
    "Scratch",
    "densities_and_scores",
    "evaluate",
    "loops_with_intervals",
    "model_of",
    "new_scratch",
    "tails",
]
