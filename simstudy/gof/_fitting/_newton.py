"""Climbing from one start to a maximum, by damped Newton steps within the regularity limits."""

import math
from typing import NamedTuple

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._fitting._regularity import largest_logit, move_inside
from simstudy.gof._model import GRADIENT, Scratch, evaluate
from simstudy.gof._numerics import exp, inlined, lean
from simstudy.gof._sample import Data

# How a climb can end.
INTERIOR, ON_BOUND, UNFINISHED, KNOWN, RIDGE = 0, 1, 2, 3, 5

_LONGEST_STEP = 1.0
_STIFF = 1e7
_TOUCHING = 1e-5
_SAME_PLACE = 0.35


class Goal(NamedTuple):
    """When a climb stops: the next step, which it takes unseen, promises less than these gains."""

    gain: float
    gain_per_value: float
    passes: int
    log_ratio: float
    flat: float = -math.inf
    """With less to gain than this and no peak in sight, it is on a ridge."""


@inlined
def _solve(factor: Floats, size: int, step: Floats) -> bool:
    """Solve by LDLᵀ in place, the right side being the last row; False if not positive definite."""
    for j in range(size):
        if not factor[j, j] > 0:
            return False
        factor[j, j] = 1 / factor[j, j]
        for i in range(j + 1, size):
            multiple = factor[i, j] * factor[j, j]
            factor[GRADIENT, i] -= multiple * factor[GRADIENT, j]
            for row in range(i, size):
                factor[row, i] -= multiple * factor[row, j]
    for j in range(size - 1, -1, -1):
        value = factor[GRADIENT, j]
        for i in range(j + 1, size):
            value -= factor[i, j] * step[i]
        step[j] = value * factor[j, j]
    return True


@inlined
def _ratio_push(slopes: Floats, weight: float) -> float:
    """The slope towards a sharper first component, in the direction that `move_inside` undoes."""
    push: float = slopes[GRADIENT, 1] * (1 - weight) - slopes[GRADIENT, 3] * weight
    return push


@lean
def _damped_step(
    scratch: Scratch, pair: bool, n: float, weight: float, holds: tuple[bool, bool], damping: float
) -> float:
    """Find an uphill step with as little damping as will do, trying none first; return that."""
    slopes, factor, step = scratch.slopes, scratch.factor, scratch.step
    # Damping by the information of labelled data turns the step towards EM's.
    one, two = n * weight, n * (1 - weight)
    metric = (one, 2 * one, two, 2 * two, one * (1 - weight))
    amount = 0.0
    for _ in range(200):
        for i in range(5):
            factor[GRADIENT, i], step[i] = slopes[GRADIENT, i], 0.0
            for j in range(5):
                factor[i, j] = -slopes[i, j]
            # A component that has left the data altogether stays where it is.
            factor[i, i] += amount * metric[i] + (slopes[i, i] == 0)
        # A limit is held by a stiff spring, relieved of the push that the limit itself bears.
        if holds[0]:
            push = _ratio_push(slopes, weight)
            factor[GRADIENT, 1] -= push
            factor[GRADIENT, 3] += push
            factor[1, 1] += _STIFF * n
            factor[3, 3] += _STIFF * n
            factor[3, 1] -= _STIFF * n
        if holds[1]:
            factor[GRADIENT, 4] = 0.0
            factor[4, 4] += _STIFF * n
        if _solve(factor, 5, step) if pair else _solve(factor, 2, step):
            break
        amount = 2.5 * amount if amount else max(damping / 4, 1e-6)
    if holds[0]:
        step[1] = step[3] = step[1] * weight + step[3] * (1 - weight)
    if holds[1]:
        step[4] = 0.0
    return amount


@inlined
def _pushes(position: float, limit: float, direction: float) -> bool:
    return abs(position) > limit - _TOUCHING and position * direction > 0


@inlined
def _advance(theta: Floats, step: Floats, length: float, target: Floats) -> None:
    target[0] = theta[0] + length * step[0] * exp(-theta[1])
    target[2] = theta[2] + length * step[2] * exp(-theta[3])
    for i in (1, 3, 4):
        target[i] = theta[i] + length * step[i]


@lean
def _is_near(theta: Floats, places: Floats, exchangeable: bool) -> bool:
    """Whether θ, or θ with its components swapped, is close to any row of `places`."""
    one, two = exp(theta[1]), exp(theta[3])
    for row in range(len(places)):
        for swap in range(2 if exchangeable else 1):
            i, j = 2 * swap, 2 - 2 * swap
            apart = max(
                abs(theta[0] - places[row, i]) * one,
                abs(theta[1] - places[row, i + 1]),
                abs(theta[2] - places[row, j]) * two,
                abs(theta[3] - places[row, j + 1]),
                abs(theta[4] - places[row, 4] * (1 - 2 * swap)) / 2,
            )
            if apart < _SAME_PLACE:
                return True
    return False


@lean
def climb(
    data: Data, loops: Integers, theta: Floats, goal: Goal, known: Floats, scratch: Scratch
) -> tuple[float, int]:
    """Move θ uphill, and return its log-likelihood and how the climb ended.

    It gives up on nearing a row of `known`, whose fate is known. `scratch.slopes` is left as at θ.
    """
    first, second, slopes, trial_slopes, trial, step, _ = scratch
    pair, logit = len(loops) == 2, largest_logit(data.n)
    exchangeable = loops[0, 0] == loops[-1, 0]
    if pair:
        move_inside(theta, goal.log_ratio, logit)
    loglik = evaluate(data, loops, theta, first, second, slopes)
    damping, radius, moved, gain = 0.1, _LONGEST_STEP, True, 0.0
    for _ in range(goal.passes):
        if moved:
            gap, weight = theta[1] - theta[3], 1 / (1 + exp(-theta[4])) if pair else 1.0
            holds = (
                pair and _pushes(gap, goal.log_ratio, _ratio_push(slopes, weight)),
                pair and _pushes(theta[4], logit, slopes[GRADIENT, 4]),
            )
            while True:
                used = _damped_step(scratch, pair, data.failures, weight, holds, damping)
                needed = (
                    holds[0] or (pair and _pushes(gap, goal.log_ratio, step[1] - step[3])),
                    holds[1] or (pair and _pushes(theta[4], logit, step[4])),
                )
                if needed == holds:
                    break
                holds = needed
            damping = used or damping
            gain = 0.0
            for i in range(5):
                gain += step[i] * slopes[GRADIENT, i] / 2
        longest = max(abs(step[0]), abs(step[1]), abs(step[2]), abs(step[3]), abs(step[4]) / 2)
        length = min(1.0, radius / longest)
        _advance(theta, step, length, trial)
        if pair:
            move_inside(trial, goal.log_ratio, logit)
        peaked = used == 0 and longest < 0.1
        if gain < (goal.gain + goal.gain_per_value * data.failures if peaked else goal.flat):
            for i in range(5 if peaked else 0):
                theta[i] = trial[i]
            touches = pair and (
                abs(theta[1] - theta[3]) > goal.log_ratio - _TOUCHING
                or abs(theta[4]) > logit - _TOUCHING
            )
            return loglik + gain * peaked, ON_BOUND if touches else INTERIOR if peaked else RIDGE
        if not gain > 1e-12 or radius < 1e-9:
            break
        if _is_near(trial, known, exchangeable):
            return loglik, KNOWN
        reached = evaluate(data, loops, trial, first, second, trial_slopes)
        # A fall no larger than the sum's rounding error is no fall.
        moved = reached > loglik - 1e-14 * (abs(loglik) + data.n)
        if moved:
            loglik, radius = reached, min(2 * radius, _LONGEST_STEP)
            for i in range(5):
                theta[i] = trial[i]
                for row in range(6):
                    slopes[row, i] = trial_slopes[row, i]
        else:
            radius = 0.4 * length * longest
    return loglik if math.isfinite(loglik) else -math.inf, UNFINISHED
