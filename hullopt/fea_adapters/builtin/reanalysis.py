"""Solves a design by iterating with the factor of a reference design, which is kept from solve to solve."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hullopt.arrays import Floats, Ints
from hullopt.fea_adapters.builtin.bar_forces import BarRecovery
from hullopt.fea_adapters.builtin.countdown import Countdown
from hullopt.fea_adapters.builtin.elements.plating import Plating
from hullopt.fea_adapters.builtin.equations.factorisation import Inverse, Singular, return_freed_memory
from hullopt.fea_adapters.builtin.equations.iteration import Accuracy, NotConverged, iterate
from hullopt.fea_adapters.builtin.equations.system import Equations, System
from hullopt.fea_adapters.builtin.model import FEModel
from hullopt.fea_adapters.interface import FACTORISATION_STEPS, Reanalysed
from hullopt.structure.units import Units

# The errors allowed in a load case.
STRESS_MPA = 0.01  # in any shell or bar
DEFLECTION_MM = 0.001
ENERGY = 1e-4  # in the energy norm, as a share of the solution's
# The unit load's stresses only steer the search.
UNIT_LOAD_ENERGY = 3e-3


def reference_factors(
    model: FEModel, systems: Sequence[System], thickness: Floats, countdown: Countdown
) -> list[Inverse]:
    """One for each group of subcases, in single precision."""
    return [
        _factor(system, system.matrix(model.stiffness.blocks(thickness)), countdown) for system in systems
    ]


def _factor(system: System, lower: sp.csc_array, countdown: Countdown) -> Inverse:
    try:
        return system.rough_inverse(lower, countdown.factorising)
    except Singular:
        raise NotConverged from None


class Measures(NamedTuple):
    """The results of a design whose errors are bounded. Its motions are in the deck's units."""

    plating: Plating
    recovery: BarRecovery | None
    along: Floats  # (6N,) the probe's direction
    units: Units

    def largest(self, motion: Floats) -> Floats:
        """(L,) the largest stress or deflection of motions (6N, L), over the error allowed in it."""
        stress = np.abs(self.plating.stress(motion)).max(axis=(1, 2), initial=0.0)
        if self.recovery is not None:
            stress = np.maximum(stress, self.recovery.largest_stress(motion))
        probed = np.flatnonzero(self.along)
        deflection = np.abs(np.einsum("n,nl->l", self.along[probed], motion[probed]))
        return np.maximum(stress * self.units.mpa / STRESS_MPA, deflection * self.units.mm / DEFLECTION_MM)


@dataclass(eq=False)
class Iteration:
    """Solves one design's groups of subcases, in their order."""

    factors: list[Inverse]  # empty at first, if they are the design's own and still to be made
    guess: Floats | None  # the unknowns of all groups, flattened
    own_factor: bool
    countdown: Countdown
    unknowns: list[Floats] = field(default_factory=list)  # of the groups that are solved, flattened
    steps: int = 0

    def solve(self, system: System, equations: Equations, cases: int, measures: Measures) -> Floats:
        """The next group's unknowns (n, L). A column after its `cases` is the unit load."""
        if len(self.factors) == len(self.unknowns):
            self.factors.append(_factor(system, equations.lower, self.countdown))
        rough = self.factors[len(self.unknowns)]
        # Any guess or other reference comes from a solve, which has shown the model to be no mechanism.
        if self.own_factor and self.guess is None and not system.stands(equations.lower, rough):
            raise NotConverged
        is_load_case = np.arange(equations.loads.shape[1]) < cases

        def change(step: Floats, columns: Ints) -> Floats:
            judged = np.count_nonzero(is_load_case[columns])
            sizes = np.zeros(len(columns))
            if judged:
                sizes[:judged] = measures.largest(system.motion(equations, step[:, :judged], imposed=False))
            return sizes

        accuracy = Accuracy(np.where(is_load_case, ENERGY, UNIT_LOAD_ENERGY), change)
        guess = self._guess(equations.loads)
        _ = measures.plating.shapes  # else each thread might work out a table of its own
        found = iterate(
            equations.lower,
            rough,
            equations.loads,
            guess,
            accuracy,
            FACTORISATION_STEPS,
            self.countdown.stepped,
        )
        return_freed_memory()  # that of the threads, before the next assembly sets the peak
        if not system.is_sound(equations, found.unknowns, found.residual):
            raise NotConverged
        self.unknowns.append(found.unknowns.astype(np.float32).ravel())
        self.steps = max(self.steps, found.steps)
        return found.unknowns

    def outcome(self) -> Reanalysed:
        return Reanalysed(np.concatenate(self.unknowns), self.steps, self.own_factor)

    def _guess(self, loads: Floats) -> Floats | None:
        start = sum(map(len, self.unknowns))
        if self.guess is None or len(self.guess) < start + loads.size:
            return None
        return self.guess[start : start + loads.size].reshape(loads.shape)
