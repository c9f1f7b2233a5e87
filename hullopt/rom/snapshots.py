"""Stress snapshots, read a block of shells at a time so that they are never all in memory.

Shapes: S snapshots, L load cases, E shells.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hullopt.arrays import Floats

BLOCK_BYTES = 32 << 20


@dataclass(frozen=True)
class Snapshots:
    count: int
    read: Callable[[int], Floats]  # snapshot i as (L, E, 3), memory-mapped

    @property
    def shape(self) -> tuple[int, int]:
        """(L, E)"""
        cases, shells, _ = self.read(0).shape
        return cases, shells

    def blocks(self) -> Iterator[tuple[slice, Floats]]:
        """Each range of shells with its float32 stresses (S, L, 3, shells in the range)."""
        cases, shells = self.shape
        step = max(1, BLOCK_BYTES // (self.count * cases * 12))
        for start in range(0, shells, step):
            part = slice(start, min(start + step, shells))
            block = np.empty((self.count, cases, 3, part.stop - start), dtype=np.float32)
            self._fill(block, part)
            yield part, block

    def _fill(self, block: Floats, part: slice) -> None:
        for i in range(self.count):
            block[i] = self.read(i)[:, part].transpose(0, 2, 1)
