"""The axial force and end moments of every line element, with Nastran's signs, in the deck's units.

A bar's end forces are K·u less the work-equivalent loads of its PLOAD1 cards. Its weight and inertia act at
its nodes, as in Nastran, and so do not bend it between them. Moments are about the section's centroid.

Shapes: L solved subcases, B line elements in ascending order of id, S distinct ones, N nodes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hullopt.arrays import Floats, Ints
from hullopt.fea_adapters.builtin.elements import kernels
from hullopt.fea_adapters.builtin.elements.beam import beams
from hullopt.fea_adapters.builtin.elements.congruent_lines import congruent
from hullopt.fea_adapters.builtin.elements.plating import CHUNK
from hullopt.fea_adapters.builtin.loading.loads import span_loads
from hullopt.fea_adapters.builtin.rigid_body import link
from hullopt.fea_adapters.nastran.deck import Deck
from hullopt.fea_adapters.nastran.entities.line_elements import LineElements, line_ids, read_lines
from hullopt.fea_adapters.nastran.entities.sets import static_load_factors
from hullopt.structure.bars import BAR_FORCES

_COLUMNS = len(BAR_FORCES)


@dataclass(frozen=True, eq=False)
class BarRecovery:
    operators: Floats  # (S, 5, 12) from the motions of the two nodes
    operator_of: Ints  # (B,)
    nodes: Ints  # (B, 2)
    fixed_end: Floats  # (L, B, 5)
    stress_per_force: Floats  # (B, 5) nominal: a fibre lies two radii of gyration from the centroid

    @classmethod
    def of(cls, deck: Deck, resized: Sequence[LineElements] | None = None) -> "BarRecovery":
        ids = line_ids(deck)
        lines = resized or read_lines(deck)
        operators = [np.zeros((1, _COLUMNS, 12))]  # for an element that the solver passes over
        operator_of = np.zeros(len(ids), np.int64)
        nodes = np.zeros((len(ids), 2), np.int32)
        moduli = np.zeros((len(ids), _COLUMNS))
        for kind in lines:
            place = np.searchsorted(ids, kind.cards.ints(0))
            area = kind.section["area"][:, None]
            moduli[place] = np.hstack([area, np.sqrt(area * kind.section["inertia"][:, [0, 0, 1, 1]]) / 2])
            nodes[place] = kind.nodes
            example, example_of = congruent(kind)
            operator_of[place] = sum(map(len, operators)) + example_of
            for start in range(0, len(example), CHUNK):
                rows = example[start : start + CHUNK]
                operators.append(_from_nodal_forces(kind, rows) @ beams(kind, rows).stiffness)
        stress_per_force = np.divide(1, moduli, out=np.zeros_like(moduli), where=moduli > 0)
        fixed_end = fixed_end_forces(deck, lines)
        return cls(np.concatenate(operators), operator_of, nodes, fixed_end, stress_per_force)

    def largest_stress(self, motion: Floats) -> Floats:
        """(n,) of any one force or moment that motions (6N, n) alone cause."""
        stress = self._added_to(np.zeros((motion.shape[1], *self.stress_per_force.shape)), motion)
        stress *= self.stress_per_force
        return np.abs(stress, out=stress).max(axis=(1, 2), initial=0.0)

    def forces(self, motion: Floats, cases: Sequence[int]) -> Floats:
        """(n, B, 5) in the subcases at these n positions, from their motions (6N, n)."""
        return self._added_to(self.fixed_end[list(cases)], motion)

    def _added_to(self, forces: Floats, motion: Floats) -> Floats:
        by_node = np.ascontiguousarray(motion).reshape(-1, 6, motion.shape[1])
        kernels.line_forces(self.operators, self.operator_of, self.nodes, by_node, forces)
        return forces


def fixed_end_forces(deck: Deck, lines: Sequence[LineElements]) -> Floats:
    """(L, B, 5) what PLOAD1 cards cause in bars whose nodes are held still."""
    ids = line_ids(deck)
    factors = [
        factors
        for case, factors in zip(deck.control.static, static_load_factors(deck), strict=True)
        if not case.terms
    ]
    forces = np.zeros((len(factors), len(ids), _COLUMNS))
    sets = deck["PLOAD1"].ints(0)
    for total, case in zip(forces, factors, strict=True):
        scale = np.array([case.get(sid, 0.0) for sid in sets.tolist()])
        for kind, rows, loads in span_loads(deck["PLOAD1"].take(scale != 0), scale[scale != 0], lines):
            place = np.searchsorted(ids, kind.cards.take(rows).ints(0))
            np.subtract.at(total, place, np.einsum("bfk,bk->bf", _from_nodal_forces(kind, rows), loads))
    return forces


def _from_nodal_forces(lines: LineElements, rows: Ints | slice) -> Floats:
    """(B, 5, 12) from the forces of the two nodes on each element, in basic axes."""
    axes = lines.axes[rows]
    arm = lines.offsets[rows] + lines.end_centroids(rows) @ axes[:, 1:]
    # By virtual work, forces go to the centroid through the transposed link back to the node.
    to_centroid = link(-arm).mT
    force = axes[:, None] @ to_centroid[:, :, :3]
    moment = axes[:, None] @ to_centroid[:, :, 3:]
    matrix = np.zeros((len(axes), _COLUMNS, 2, 6))
    for end, outward in enumerate((-1, 1)):
        matrix[:, 0, end] = outward * force[:, end, 0] / 2
        matrix[:, 1 + end, end] = outward * moment[:, end, 2]
        matrix[:, 3 + end, end] = -outward * moment[:, end, 1]
    return matrix.reshape(-1, _COLUMNS, 12)
