"""From the blocks of the unconstrained stiffness K to the matrix Tᵀ·K·T on the unknowns.

Most unknowns are plain motions, whose entries are copied. The few rows that ties and local axes touch are
multiplied out at each solve. Entries that are zero at any thickness are left out: on flat plating they
would couple stretching with bending, and fill the factor.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from hullopt.arrays import Bools, Floats, Ints
from hullopt.fea_adapters.builtin.constraints.constraint_set import Constraints
from hullopt.fea_adapters.builtin.elements import kernels
from hullopt.fea_adapters.builtin.equations.stiffness import Stiffness


@dataclass(frozen=True, eq=False)
class Reduction:
    starts: Ints  # the pattern of the lower triangle, by columns; each column starts with its diagonal
    rows: Ints
    source: Ints  # for each entry, its position in the flattened blocks, or −1
    tied: sp.csr_array  # (m, m) the part of K that is multiplied out, as positions in the flattened blocks
    tied_basis: sp.csr_array  # (m, n) the same rows of T
    tied_keys: Ints  # column·n + row of the entries that it reaches, ascending
    tied_slots: Ints  # and their positions among all entries

    def matrix(self, blocks: Floats) -> sp.csc_array:
        """The lower triangle, with the same pattern at every call."""
        flat = blocks.reshape(-1)
        n = len(self.starts) - 1
        values = np.empty(len(self.source))
        kernels.gather(flat, self.source, values)
        if self.tied.nnz:
            part = sp.csr_array((flat[self.tied.data], self.tied.indices, self.tied.indptr), self.tied.shape)
            product = _upper_product(self.tied_basis, part)
            values[self.tied_slots[np.searchsorted(self.tied_keys, _keys(product))]] += product.data
        return sp.csc_array((values, self.rows, self.starts), shape=(n, n))


def _upper_product(basis: sp.csr_array, matrix: sp.csr_array) -> sp.coo_array:
    return sp.triu(basis.T @ (matrix @ basis), format="coo")


def _keys(entries: sp.coo_array) -> Ints:
    return entries.row.astype(np.int64) * entries.shape[1] + entries.col


def possible_entries(stiffness: Stiffness) -> Bools:
    """(P + 1, 6, 6) those of the blocks that the matrix has a place for."""
    # Scattered thicknesses leave no entry zero by the cancelling of equal neighbours.
    scatter = np.random.default_rng(0).uniform(0.01, 0.02, len(stiffness.plating.nodes))
    blocks = stiffness.blocks(scatter * np.sqrt(stiffness.plating.shapes["area"][stiffness.plating.shape_of]))
    return (blocks != 0) | stiffness.fixed_entries()


def build_reduction(stiffness: Stiffness, constraints: Constraints) -> Reduction:
    basis = constraints.basis
    free = constraints.free
    size, n = basis.shape
    position = np.arange(1, 36 * (len(stiffness.partner) + 1) + 1, dtype=np.int32).reshape(-1, 6, 6)
    position *= possible_entries(stiffness)
    position[stiffness.starts[:-1]] *= np.triu(np.ones((6, 6), np.int32))
    upper = stiffness.upper(position).tocsr()
    del position
    upper.eliminate_zeros()
    row = np.repeat(np.arange(size, dtype=np.int32), np.diff(upper.indptr))
    column = upper.indices
    position = upper.data

    terms = np.diff(basis.indptr)
    unknown = np.full(size, -1, np.int32)
    plain = (terms[free] == 1) & (basis[free].diagonal() == 1)
    unknown[free[plain]] = np.flatnonzero(plain)
    moving = terms > 0
    is_plain = unknown >= 0
    copied = is_plain[row] & is_plain[column]
    mixed = moving[row] & moving[column] & ~copied

    involved, ends = np.unique(np.stack([row[mixed], column[mixed]]), return_inverse=True)
    half = sp.csr_array((position[mixed], tuple(ends)), shape=(len(involved),) * 2)
    tied = half.maximum(half.T).tocsr()
    tied_basis = basis[involved]
    reach = _upper_product(tied_basis.astype(bool), tied.astype(bool)).tocsr()
    tied.data -= 1

    # One sum merges the patterns: the lowest bit marks the entries that are reached, the next the diagonal.
    starts = np.searchsorted(unknown[row[copied]], np.arange(n + 1, dtype=np.int32)).astype(np.int32)
    merged = sp.csr_array((4 * position[copied].astype(np.int64), unknown[column[copied]], starts), (n, n))
    merged = merged + (reach.astype(np.int64) + 2 * sp.eye_array(n, dtype=np.int64, format="csr"))
    merged.sort_indices()
    return Reduction(
        starts=merged.indptr.astype(np.int32),
        rows=merged.indices.astype(np.int32),
        source=((merged.data >> 2) - 1).astype(np.int32),
        tied=tied,
        tied_basis=tied_basis,
        tied_keys=np.sort(_keys(reach.tocoo())),
        tied_slots=np.flatnonzero(merged.data & 1),
    )
