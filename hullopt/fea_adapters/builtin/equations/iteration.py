"""Conjugate gradients on K·x = f, preconditioned with the factor of another design's matrix.

Each load case is iterated by itself and stops at its own accuracy. Many share the passes over the
factor; a few take a thread each, since the sweeps are serial. Shapes: n unknowns, L load cases.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hullopt.arrays import Bools, Floats, Ints
from hullopt.fea_adapters.builtin.equations.factorisation import Inverse, cores, dot, ratio
from hullopt.fea_adapters.builtin.equations.smoothing import product, smoothed

_SAFETY = 3.0
_USUAL = 0.3  # rates of convergence
_SLOWEST = 0.98
_TRIAL_STEPS = 10  # the rate of fewer is no ground for giving up
_FEW = 3  # columns, which rslab substitutes one by one as fast as together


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
    preconditioner = smoothed(lower, rough)
    count = loads.shape[1]
    changes: list[Floats] = []  # for each step (2, L): in the energy norm and in the results
    done = np.zeros(count, bool)
    # The split follows from the number of columns alone, so the answer does not depend on the cores.
    parts = np.array_split(np.arange(count), count if count <= _FEW else 1)
    blocks = [_Block(lower, loads, guess, columns) for columns in parts]
    with ThreadPoolExecutor(cores()) as pool:
        for steps in range(1, 2 * worth + 1):
            going = [block for block in blocks if len(block.active)]
            made = pool.map(lambda block: block.step(preconditioner, accuracy), going)
            changes.append(np.sum(list(made), axis=0))
            history = np.array(changes)
            done |= estimated_error(history) <= 1
            for block in going:
                block.stop(done)
            if done.all():
                unknowns = np.hstack([block.unknowns for block in blocks])
                return Iterated(unknowns, np.hstack([block.final_residual for block in blocks]), steps)
            steps_left = _steps_left(history[:, :, ~done].max(axis=1))
            if steps >= _TRIAL_STEPS and steps_left > worth:
                break
            on_step(steps, steps_left)
    raise NotConverged


class _Block:
    """The recurrence of some neighbouring columns, which one thread works on."""

    def __init__(self, lower: sp.csc_array, loads: Floats, guess: Floats | None, columns: Ints) -> None:
        own = slice(columns[0], columns[-1] + 1)
        self._lower = lower
        self._loads = loads[:, own]
        self._first = columns[0]
        self.active = columns
        self.unknowns = np.zeros(self._loads.shape)
        if guess is not None:
            self.unknowns += guess[:, own] * self._loads.any(axis=0)
        self.final_residual = np.zeros(self._loads.shape)
        self._residual = np.subtract(self._loads, product(lower, self.unknowns), order="C")
        self._direction = np.zeros(self._loads.shape)
        self._energy: Floats = np.zeros(len(columns))

    def step(self, preconditioner: Inverse, accuracy: Accuracy) -> Floats:
        """(2, L) the changes that it makes, in the energy norm and in the results. Zero in other columns."""
        correction = preconditioner(self._residual)
        before = self._energy
        energy = self._energy = dot(self._residual, correction)
        direction = self._direction
        direction *= ratio(energy, before)
        direction += correction
        del correction  # these arrays stand beside the factor, so they set the peak of memory
        force = product(self._lower, direction)
        length = ratio(energy, dot(direction, force))
        if not (length >= 0).all():
            raise NotConverged
        self._residual -= np.multiply(length, force, out=force)
        step = np.multiply(length, direction, out=force)
        places = self.active - self._first
        for position, place in enumerate(places):
            self.unknowns[:, place] += step[:, position]

        # Hestenes and Stiefel: the step takes exactly length·energy off the squared energy norm of the error.
        allowed = accuracy.energy[self.active] ** 2 * np.abs(dot(self.unknowns, self._loads))[places]
        change = np.zeros((2, len(accuracy.energy)))
        change[0, self.active] = np.sqrt(ratio(length * energy, allowed))
        change[1, self.active] = accuracy.change(step, self.active)
        return change

    def stop(self, done: Bools) -> None:
        """Leave off the columns that are `done` (L,), and mark as such those with no residual."""
        done[self.active[self._energy == 0]] = True
        ended = done[self.active]
        if ended.any():
            self.final_residual[:, self.active[ended] - self._first] = self._residual[:, ended]
            self.active = self.active[~ended]
            self._residual = np.ascontiguousarray(self._residual[:, ~ended])
            self._direction = np.ascontiguousarray(self._direction[:, ~ended])
            self._energy = self._energy[~ended]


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
