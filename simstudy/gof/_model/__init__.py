"""The families, their mixtures and the likelihood."""

from simstudy.gof._model._families import Model, model_of
from simstudy.gof._model._likelihood import GRADIENT, Scratch, evaluate, new_scratch
from simstudy.gof._model._mixture import Mixture, densities_and_scores, tails

__all__ = [
    "GRADIENT",
    "Mixture",
    "Model",
    "Scratch",
    "densities_and_scores",
    "evaluate",
    "model_of",
    "new_scratch",
    "tails",
]
