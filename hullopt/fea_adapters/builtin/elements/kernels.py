"""The compiled loops over elements and node pairs that run at every solve.

They are serial and keep the order of every sum, so results cannot depend on the number of threads.
The stiffness is held as 6 × 6 blocks in basic axes, one for each pair of nodes i ≤ j.
"""

import numpy as np
from numba import njit

from hullopt.arrays import Floats, Ints

# The drilling penalty is G·t·(PLAIN + BENDING·t²/(t² + A)). The first part is Nastran's K6ROT = 100. The
# second keeps it comparable with the bending stiffness, without which a twisted mesh hinges at its folds.
DRILL_PLAIN = 1e-4
DRILL_BENDING = 0.2
# PLAIN of a CQUADR or CTRIAR, which must carry moments about its normal. Much more would lock the membrane.
DRILL_CARRIED = 0.05

_compiled = njit(cache=True, nogil=True, error_model="numpy")


@_compiled
def _membrane(shape: np.void, t: float, k: Floats) -> None:
    """Write the terms on u, v and θz into k (24, 24), in element axes."""
    membrane = shape["membrane"]
    drill = shape["drill"]
    penalty = t * (shape["drill_plain"] + DRILL_BENDING * t * t / (t * t + shape["area"]))
    for i in range(4):
        for a in range(3):
            for j in range(4):
                for b in range(3):
                    value = 0.0
                    for point in range(4):
                        value += drill[point, 3 * i + a] * drill[point, 3 * j + b]
                    value *= penalty
                    if a < 2 and b < 2:
                        value += t * membrane[2 * i + a, 2 * j + b]
                    k[6 * i + (a if a < 2 else 5), 6 * j + (b if b < 2 else 5)] = value


@_compiled
def _plate(shape: np.void, t: float, k: Floats, work: Floats) -> None:
    """Write the terms on w, θx and θy into k, as Aᵀ·H·A with A from these to the slopes and bent gaps."""
    bending = shape["bending"]
    shear = shape["shear"]
    gap = shape["gap"]
    for row in range(12):
        for column in range(12):
            work[row, column] = t * t * t * bending[row, column]
    for row in range(4):
        for column in range(4):
            work[8 + row, 8 + column] += t * t * t * t * t * shear[row, column]
    # H·A goes to the lower half of `work`; then the same steps on its transpose give Aᵀ·H·A.
    for _ in range(2):
        for row in range(12):
            for i in range(4):
                work[12 + 3 * i, row] = 0.0
                work[13 + 3 * i, row] = -work[row, 2 * i + 1]
                work[14 + 3 * i, row] = work[row, 2 * i]
        for mode in range(4):
            share = 1.0 / (1.0 + t * t * shape["phi"][mode])
            for row in range(12):
                bent = share * work[row, 8 + mode]
                for column in range(12):
                    work[12 + column, row] += bent * gap[mode, column]
        for row in range(12):
            for column in range(12):
                work[row, column] = work[12 + row, column]
    for i in range(4):
        for a in range(3):
            for j in range(4):
                for b in range(3):
                    k[6 * i + 2 + a, 6 * j + 2 + b] = work[3 * i + a, 3 * j + b]


@_compiled
def _to_nodes(shape: np.void, k: Floats, out: Floats) -> None:
    """out = (k·T)ᵀ, with T from the nodes' motions in basic axes to the mid-plane's in element axes."""
    axes = shape["axes"]
    for i in range(4):
        lift = shape["lift"][i]
        for row in range(24):
            u, v, w = k[row, 6 * i], k[row, 6 * i + 1], k[row, 6 * i + 2]
            rx, ry, rz = k[row, 6 * i + 3] - lift * v, k[row, 6 * i + 4] + lift * u, k[row, 6 * i + 5]
            for c in range(3):
                out[6 * i + c, row] = u * axes[0, c] + v * axes[1, c] + w * axes[2, c]
                out[6 * i + 3 + c, row] = rx * axes[0, c] + ry * axes[1, c] + rz * axes[2, c]


@_compiled
def add_shells(shapes: np.ndarray, shape_of: Ints, thickness: Floats, slots: Ints, blocks: Floats) -> None:
    """Add each shell's stiffness to blocks (P, 6, 6). slots (E, 4, 4) is the block of two corners, or −1."""
    local = np.zeros((24, 24))
    half = np.zeros((24, 24))
    k = np.zeros((24, 24))
    work = np.zeros((24, 12))
    for e in range(len(shape_of)):
        if e == 0 or shape_of[e] != shape_of[e - 1] or thickness[e] != thickness[e - 1]:
            shape = shapes[shape_of[e]]
            _membrane(shape, thickness[e], local)
            _plate(shape, thickness[e], local, work)
            _to_nodes(shape, local, half)
            _to_nodes(shape, half, k)
        for i in range(4):
            for j in range(4):
                slot = slots[e, i, j]
                if slot >= 0:
                    for a in range(6):
                        for b in range(6):
                            blocks[slot, a, b] += k[6 * i + a, 6 * j + b]


@_compiled
def add_matrices(matrices: np.ndarray, matrix_of: Ints, slots: Ints, blocks: np.ndarray) -> None:
    """Add each element's matrix (6n, 6n) to the blocks. slots (B, n, n) is the block of two nodes, or −1."""
    for e in range(len(slots)):
        for i in range(slots.shape[1]):
            for j in range(slots.shape[2]):
                slot = slots[e, i, j]
                if slot >= 0:
                    for a in range(6):
                        for b in range(6):
                            blocks[slot, a, b] += matrices[matrix_of[e], 6 * i + a, 6 * j + b]


@_compiled
def gather(flat: Floats, positions: Ints, values: Floats) -> None:
    """values = flat[positions], without NumPy's wider copy of the positions."""
    for k in range(len(positions)):
        values[k] = flat[positions[k]]


@_compiled
def line_forces(operators: Floats, operator_of: Ints, nodes: Ints, motion: Floats, forces: Floats) -> None:
    """Add to forces (L, B, 5) those of motions (N, 6, L), through each element's operator (5, 12)."""
    for e in range(len(nodes)):
        for case in range(motion.shape[2]):
            for force in range(operators.shape[1]):
                total = 0.0
                for end in range(2):
                    for c in range(6):
                        total += (
                            operators[operator_of[e], force, 6 * end + c] * motion[nodes[e, end], c, case]
                        )
                forces[case, e, force] += total


@_compiled
def membrane_stress(shapes: np.ndarray, shape_of: Ints, nodes: Ints, motion: Floats, stress: Floats) -> None:
    """Add to stress (L, E, 3) that at the centres of the mid-planes, from motions (N, 6, L) in basic axes."""
    for e in range(len(shape_of)):
        shape = shapes[shape_of[e]]
        axes = shape["axes"]
        operator = shape["stress"]
        for i in range(4):
            node = nodes[e, i]
            lift = shape["lift"][i]
            for case in range(motion.shape[2]):
                u = v = 0.0
                for c in range(3):
                    move = motion[node, c, case]
                    turn = lift * motion[node, 3 + c, case]
                    u += axes[0, c] * move + axes[1, c] * turn
                    v += axes[1, c] * move - axes[0, c] * turn
                for c in range(3):
                    stress[case, e, c] += operator[c, 2 * i] * u + operator[c, 2 * i + 1] * v
