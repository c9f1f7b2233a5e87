"""What solving a deck will cost. The laws are fitted to the bundled hulls, on two cores."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from hullopt.fea_adapters.builtin.equations.factorisation import factor_size
from hullopt.fea_adapters.nastran.deck import Deck, per_deck
from hullopt.fea_adapters.nastran.entities.line_elements import read_lines
from hullopt.fea_adapters.nastran.entities.shear_panels import read_shear_panels
from hullopt.fea_adapters.nastran.entities.shells import read_shells

FLOPS_A_SECOND = 1.9e11
FACTOR_SECONDS_AN_ENTRY = 1.8e-8  # what a factorisation spends on memory
STEP_SECONDS_AN_ENTRY = 0.9e-9  # forward and back substitution
STEP_SECONDS_A_VALUE = 1.5e-7  # the rest of a step, for each unknown of each load case
ASSEMBLY_SECONDS_AN_UNKNOWN = 2.5e-6  # with the stresses
SET_UP_SECONDS_AN_UNKNOWN = 2.8e-5  # with the first ordering
ORDERING_SECONDS_AN_UNKNOWN = 1e-5  # a reanalysis orders each factor anew, which spares the memory
REFINING_STEPS = 3  # with a design's own factor
TYPICAL_STEPS = 8  # with another design's

PROCESS_BYTES = 3e8
BYTES_AN_UNKNOWN = 4830
BYTES_A_FURTHER_GROUP = 1000  # for each unknown
BYTES_A_VALUE = 70  # for each unknown of each load case beyond three
BYTES_AN_ENTRY = 5  # of a factor in single precision

REANALYSE_FLOPS = 3e11  # a smaller factorisation takes a few seconds, and is made for every design
MOST_KEPT_BYTES = 4e9  # for the factors of further groups


@dataclass(frozen=True, eq=False)
class Estimate:
    """The times need the elements, so ask for them only of a deck that the built-in solver supports."""

    deck: Deck
    unknowns: int
    groups: int  # of subcases that share their constraints, and so a factorisation
    columns: int  # right-hand sides: the load cases and a unit load

    @property
    def set_up_seconds(self) -> float:
        return 1.5 + self.groups * SET_UP_SECONDS_AN_UNKNOWN * self.unknowns

    @property
    def ordering_seconds(self) -> float:
        return self.groups * ORDERING_SECONDS_AN_UNKNOWN * self.unknowns

    @property
    def assembly_seconds(self) -> float:
        return self.groups * ASSEMBLY_SECONDS_AN_UNKNOWN * self.unknowns

    @property
    def factor_seconds(self) -> float:
        flops, entries = _factor(self.deck)
        return self.groups * (flops / FLOPS_A_SECOND + FACTOR_SECONDS_AN_ENTRY * entries)

    @property
    def step_seconds(self) -> float:
        """Of conjugate gradients, in all load cases."""
        substitution = self.groups * STEP_SECONDS_AN_ENTRY * _factor(self.deck)[1]
        return substitution + STEP_SECONDS_A_VALUE * self.unknowns * self.columns

    @property
    def seconds(self) -> float:
        """A direct solve after the first."""
        return self.assembly_seconds + self.factor_seconds + REFINING_STEPS * self.step_seconds

    @property
    def first_seconds(self) -> float:
        """With the set-up."""
        return self.set_up_seconds + self.seconds

    @property
    def reanalysis_seconds(self) -> float:
        return self.assembly_seconds + TYPICAL_STEPS * self.step_seconds

    @property
    def reanalysis_pays(self) -> bool:
        large = _factor(self.deck)[0] > REANALYSE_FLOPS
        return large and self.reanalysis_seconds < self.seconds and self._kept_bytes < MOST_KEPT_BYTES

    @property
    def bytes(self) -> int:
        """The peak of one process that solves directly. Only one group's factor is held at a time."""
        further = BYTES_A_FURTHER_GROUP * (self.groups - 1) + BYTES_A_VALUE * max(self.columns - 3, 0)
        return int(PROCESS_BYTES + self.unknowns * (BYTES_AN_UNKNOWN + further))

    @property
    def reanalysis_bytes(self) -> int:
        return self.bytes + int(self._kept_bytes)

    @property
    def _kept_bytes(self) -> float:
        return (self.groups - 1) * BYTES_AN_ENTRY * _factor(self.deck)[1]


def estimate(deck: Deck) -> Estimate:
    cases = deck.control.solved
    groups = len({(case.set_id("SPC"), case.set_id("MPC")) for case in deck.control.static})
    return Estimate(deck, unknowns=6 * len(deck["GRID"]), groups=groups or 1, columns=len(cases) + 1)


@per_deck
def _factor(deck: Deck) -> tuple[float, float]:
    """The arithmetic and the entries of one factor.

    Size is no guide: a whole ship takes six times a quarter's, for each unknown. The graph
    of the nodes is ordered, which is quick, and each of its entries stands for a 6 × 6 block.
    """
    nodes = len(deck["GRID"])
    graph = sp.eye_array(nodes, format="csc")
    shells = read_shells(deck)
    with_sides = np.hstack([shells.nodes, np.where(shells.midside < 0, shells.nodes, shells.midside)])
    plating = with_sides if (shells.midside >= 0).any() else shells.nodes
    for corners in (plating, read_shear_panels(deck).nodes, *(lines.nodes for lines in read_lines(deck))):
        element = np.arange(len(corners)).repeat(corners.shape[1])
        incidence = sp.csr_array((np.ones(corners.size), (element, corners.ravel())), (len(corners), nodes))
        graph = graph + incidence.T @ incidence
    if not nodes:
        return 0.0, 0.0
    flops, entries = factor_size(sp.tril(graph, format="csc").sorted_indices())
    return 6**3 * flops, 6**2 * entries
