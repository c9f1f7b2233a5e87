"""Conjugate gradients on K·x = f, preconditioned with the factor of another design's matrix.

Each load case is iterated by itself and stops at its own accuracy; they share only the passes over the
factor. Shapes: n unknowns, L load cases.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hullopt.arrays import Floats, Ints
from hullopt.fea_adapters.builtin.equations.factorisation import Inverse, dot, ratio
from hullopt.fea_adapters.builtin.equations.smoothing import product, smoothed

_SAFETY = 3.0
_USUAL = 0.3  # rates of convergence
_SLOWEST = 0.98
_TRIAL_STEPS = 10  # the rate of fewer is no ground for giving up


class NotConverged(Exception):
    """The factor is of too different a matrix, or single precision is too coarse for this one."""


class Accuracy(NamedTuple):
    energy: Floats  # (L,) the error allowed in the energy norm, as a share of the solution's
    # From a change of some load cases' unknowns (n, k) and their numbers (k,), the largest change of any
    # result in each, as a multiple of the error allowed in that result.
    change: Callable[[Floats, Ints], Floats]


class Iterated(NamedTuple):
    unknowns: Floats  # (n, L)
    residual: Floats  # (n, L) as the recurrence has it, so without the effect of rounding
    steps: int


def iterate(
    lower: sp.csc_array,
    rough: Inverse,
    loads: Floats,
    guess: Floats | None,
    accuracy: Accuracy,
    worth: int,
    on_step: Callable[[int, float], None] = lambda step, steps_left: None,
) -> Iterated:
    """Iterate until the estimated error of every load case is within the accuracy.

    Raises NotConverged once more steps seem to be left than the `worth` of a factorisation, or twice as many
    have been made.
    """
    unknowns = np.zeros_like(loads)
    if guess is not None:
        unknowns += guess * loads.any(axis=0)
    preconditioner = smoothed(lower, rough)
    final_residual = np.zeros_like(loads)
    active = np.arange(loads.shape[1])
    residual = loads - product(lower, unknowns)
    direction = np.zeros_like(loads)
    energy: Floats = np.zeros(len(active))
    changes: list[Floats] = []  # for each step (2, L): in the energy norm and in the results
    for count in range(1, 2 * worth + 1):
        correction = preconditioner(residual)
        before = energy
        energy = dot(residual, correction)
        direction *= ratio(energy, before)
        direction += correction
        del correction  # these arrays stand beside the factor, so they set the peak of memory
        force = product(lower, direction)
        length = ratio(energy, dot(direction, force))
        if not (length >= 0).all():
            raise NotConverged
        residual -= np.multiply(length, force, out=force)
        step = np.multiply(length, direction, out=force)
        for position, column in enumerate(active):
            unknowns[:, column] += step[:, position]

        # Hestenes and Stiefel: the step takes exactly length·energy off the squared energy norm of the error.
        allowed = accuracy.energy**2 * np.abs(dot(unknowns, loads))
        change = np.zeros((2, loads.shape[1]))
        change[0, active] = np.sqrt(ratio(length * energy, allowed[active]))
        change[1, active] = accuracy.change(step, active)
        changes.append(change)
        del step, force

        history = np.array(changes)[:, :, active]
        error = estimated_error(history)
        done = (error <= 1) | (energy == 0)
        final_residual[:, active[done]] = residual[:, done]
        if done.all():
            return Iterated(unknowns, final_residual, count)
        steps_left = _steps_left(history[:, :, ~done].max(axis=1))
        if count >= _TRIAL_STEPS and steps_left > worth:
            break
        on_step(count, steps_left)
        if done.any():
            active = active[~done]
            residual = np.ascontiguousarray(residual[:, ~done])
            direction = np.ascontiguousarray(direction[:, ~done])
            energy = energy[~done]
    raise NotConverged


def estimated_error(changes: Floats) -> Floats:
    """(L,) the error left after steps that made these changes (steps, 2, L), in the worse of two measures.

    The error is the sum of all steps to come. If each is ρ times the one before, they add up to ρ/(1 − ρ)
    times the last. Steps shrink unevenly, so ρ is the slowest of three recent rates, and the last step counts
    as no smaller than that rate would have made it from those just before.
    """
    if len(changes) < 2:
        return np.full(changes.shape[2], np.inf)
    window = max(3, int(0.3 * len(changes)))
    rates = [_rate(changes, 3), _rate(changes, window)]
    if len(changes) > 4:
        rates.append(_rate(changes[:-1], 3))
    # Changes far inside what is allowed may be rounding, whose rate means nothing.
    rate = np.where(changes[-1] > 1e-4, rates, 0.0).max(axis=(0, 1)).clip(max=_SLOWEST)
    recent = changes[-1 - window // 3 :]
    age = np.arange(len(recent))[::-1, None, None]
    return (recent * rate**age).max(axis=(0, 1)) * np.maximum(1, _SAFETY * rate / (1 - rate))


def _rate(changes: Floats, steps: int) -> Floats:
    """The mean ratio of each change to the one before, over at most so many of the last steps."""
    steps = min(steps, len(changes) - 1)
    return ratio(changes[-1], changes[-1 - steps]) ** (1 / steps)


def _steps_left(changes: Floats) -> float:
    """At the rate of the later half of the changes (steps, L)."""
    rate = _rate(changes, len(changes) // 2).clip(0.01, _SLOWEST) if len(changes) > 1 else _USUAL
    error = np.maximum(changes[-1] * _SAFETY * rate / (1 - rate), 1)
    return float(np.ceil(np.log(error) / -np.log(rate)).max(initial=1))
