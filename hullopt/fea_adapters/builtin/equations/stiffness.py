"""The stiffness of the unconstrained model, as a function of the shells' thicknesses.

It is held as 6 × 6 blocks in basic axes, one for each pair of joined nodes i ≤ j, in row order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from hullopt.arrays import Bools, Floats, Ints
from hullopt.fea_adapters.builtin.elements import kernels
from hullopt.fea_adapters.builtin.elements.beam import beams
from hullopt.fea_adapters.builtin.elements.congruent_lines import congruent
from hullopt.fea_adapters.builtin.elements.plating import CHUNK, Plating
from hullopt.fea_adapters.builtin.elements.springs import Pairs
from hullopt.fea_adapters.nastran.entities.line_elements import LineElements

_NOISE = 1e-13  # an element's entry, over the geometric mean of the two diagonal entries


class Tabulated(NamedTuple):
    """B elements of n nodes, which share S matrices."""

    matrices: Floats  # (S, 6n, 6n)
    matrix_of: Ints  # (B,)
    slots: Ints  # (B, n, n) the block of two nodes, or −1


@dataclass(frozen=True, eq=False)
class Stiffness:
    plating: Plating
    starts: Ints  # (N + 1,) each node's first block, which is its own
    partner: Ints  # (P,) the second node of each block
    slots: Ints  # (E, 4, 4) the block of two corners of a shell, or −1
    quadratic_slots: list[Ints]  # (S, n, n) the same for each batch of shells with mid-side nodes
    fixed_at: Ints  # positions in the flattened blocks of what no thickness changes: bars, springs, panels
    fixed: Floats
    tabulated: tuple[Tabulated, ...] = ()  # in place of `fixed`, where bars are resized

    def blocks(self, thickness: Floats) -> Floats:
        """(P + 1, 6, 6). The last block stays zero, so that position −1 reads as no stiffness."""
        blocks = np.zeros((len(self.partner) + 1, 6, 6))
        blocks.reshape(-1)[self.fixed_at] = self.fixed
        for elements in self.tabulated:
            kernels.add_matrices(*elements, blocks)
        kernels.add_shells(self.plating.shapes, self.plating.shape_of, thickness, self.slots, blocks)
        for batch, slots in zip(self.plating.quadratic, self.quadratic_slots, strict=True):
            matrices = batch.elements.stiffness(thickness[batch.rows])
            kernels.add_matrices(matrices, np.arange(len(slots)), slots, blocks)
        return blocks

    def fixed_entries(self) -> Bools:
        """(P + 1, 6, 6) those that bars, springs and panels reach."""
        reached = np.zeros((len(self.partner) + 1, 6, 6), bool)
        reached.reshape(-1)[self.fixed_at] = True
        for matrices, matrix_of, slots in self.tabulated:
            kernels.add_matrices(matrices != 0, matrix_of, slots, reached)
        return reached

    def upper(self, blocks: np.ndarray) -> sp.bsr_array:
        """The blocks as a (6N, 6N) matrix, without a copy."""
        size = 6 * (len(self.starts) - 1)
        return sp.bsr_array((blocks[: len(self.partner)], self.partner, self.starts), shape=(size, size))

    def forces(self, blocks: Floats, motion: Floats) -> Floats:
        """K·u for motions (6N, L)."""
        upper = self.upper(blocks)
        own = blocks[self.starts[:-1]] @ motion.reshape(-1, 6, motion.shape[1])
        return upper @ motion + upper.T @ motion - own.reshape(motion.shape)


def build_stiffness(
    count: int, plating: Plating, lines: Sequence[LineElements], springs: Sequence[Pairs]
) -> Stiffness:
    """For `count` nodes."""

    def keys(nodes: Ints) -> Ints:
        """(B, n, n) a number for each pair of an element's nodes, or −1 below the diagonal."""
        row = nodes[:, :, None].astype(np.int64)
        column = nodes[:, None, :]
        return np.where(row <= column, row * count + column, -1)

    shell_keys = keys(plating.nodes)
    triangle = plating.nodes[:, 2] == plating.nodes[:, 3]
    shell_keys[triangle, 3] = shell_keys[triangle, :, 3] = -1
    for batch in plating.quadratic:
        shell_keys[batch.rows] = -1
    joined = [np.arange(count)[:, None], *(kind.nodes for kind in lines), *(nodes for nodes, _ in springs)]
    joined += [batch.nodes for batch in plating.quadratic]
    pairs = np.concatenate([key[key >= 0] for key in (shell_keys, *map(keys, joined))])
    pairs.sort()
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]

    def slots_of(key: Ints) -> Ints:
        return np.where(key < 0, -1, np.searchsorted(pairs, key)).astype(np.int32)

    fixed = np.zeros(36 * len(pairs))
    for nodes, matrices in _fixed_elements(lines, springs):
        key = keys(nodes)
        blocks = matrices.reshape(len(nodes), -1, 6, nodes.shape[1], 6).swapaxes(2, 3)[key >= 0]
        at = 36 * np.searchsorted(pairs, key[key >= 0])[:, None] + np.arange(36)
        np.add.at(fixed, at.ravel(), blocks.ravel())
    fixed_at = np.flatnonzero(fixed).astype(np.int32)
    starts = np.searchsorted(pairs, np.arange(count + 1) * count).astype(np.int32)
    return Stiffness(
        plating=plating,
        starts=starts,
        partner=(pairs % count).astype(np.int32),
        slots=slots_of(shell_keys),
        quadratic_slots=[slots_of(keys(batch.nodes)) for batch in plating.quadratic],
        fixed_at=fixed_at,
        fixed=fixed[fixed_at],
    )


def with_lines(stiffness: Stiffness, lines: Sequence[LineElements], springs: Sequence[Pairs]) -> Stiffness:
    """The same elements with other sections and offsets.

    They are not summed beforehand, so the entries in which equal neighbours cancel keep their places.
    """
    count = len(stiffness.starts) - 1
    pairs = np.repeat(np.arange(count, dtype=np.int64), np.diff(stiffness.starts)) * count + stiffness.partner

    def tabulated(nodes: Ints, matrices: Floats, matrix_of: Ints) -> Tabulated:
        first = nodes[:, :, None].astype(np.int64)
        second = nodes[:, None, :]
        slots = np.where(first <= second, np.searchsorted(pairs, first * count + second), -1)
        return Tabulated(matrices, matrix_of, slots.astype(np.int32))

    tables = [tabulated(kind.nodes, *_distinct_stiffness(kind)) for kind in lines]
    tables += [tabulated(nodes, _without_noise(each), np.arange(len(nodes))) for nodes, each in springs]
    return replace(stiffness, fixed_at=np.zeros(0, np.int32), fixed=np.zeros(0), tabulated=tuple(tables))


def _distinct_stiffness(lines: LineElements) -> tuple[Floats, Ints]:
    example, matrix_of = congruent(lines)
    matrices = np.empty((len(example), 12, 12))
    for start in range(0, len(example), CHUNK):
        part = slice(start, start + CHUNK)
        matrices[part] = _without_noise(beams(lines, example[part]).stiffness)
    return matrices, matrix_of


def _without_noise(matrices: Floats) -> Floats:
    root = np.sqrt(np.abs(np.einsum("bii->bi", matrices)))
    return np.where(np.abs(matrices) > _NOISE * root[:, :, None] * root[:, None], matrices, 0.0)


def _fixed_elements(lines: Sequence[LineElements], springs: Sequence[Pairs]) -> Iterator[Pairs]:
    for kind in lines:
        for start in range(0, len(kind.nodes), CHUNK):
            rows = slice(start, start + CHUNK)
            yield kind.nodes[rows], beams(kind, rows).stiffness
    yield from springs
