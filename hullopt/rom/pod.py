"""Proper orthogonal decomposition by the method of snapshots, one for each load case and stress component.

With the snapshots as the rows of Y, the Gram matrix YYᵀ = V·diag(s²)·Vᵀ gives the singular values s, the
modes diag(1/s)·VᵀY and the snapshots' coefficients V·diag(s). Two passes over the snapshots suffice.

Shapes: S snapshots, L load cases, E shells, R modes.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hullopt.arrays import Floats, Ints
from hullopt.rom.snapshots import Snapshots

# A factor on each snapshot's stresses in a range of shells: (S, shells in the range).
Scale = Callable[[slice], Floats]

NEGLIGIBLE = 1e-6  # float32 stresses carry nothing below this share of the largest singular value


@dataclass(frozen=True, eq=False)
class Pod:
    singular_values: Floats  # (L, 3, S), descending
    vectors: Floats  # (L, 3, S, S): V, one column for each singular value

    @classmethod
    def of(cls, grams: Floats) -> "Pod":
        """From Gram matrices (L, 3, S, S). Singular values lost in rounding become zero."""
        energy, vectors = np.linalg.eigh(grams)
        values = np.sqrt(np.maximum(energy[..., ::-1], 0.0))
        return cls(np.where(values > NEGLIGIBLE * values[..., :1], values, 0.0), vectors[..., ::-1])

    @property
    def decay(self) -> Floats:
        """(S,) singular values as a share of the first: the largest over load cases and components."""
        first = self.singular_values[..., :1]
        return (self.singular_values / np.where(first > 0, first, 1.0)).max(axis=(0, 1))

    def rank(self, cut: float) -> int:
        """The fewest modes that leave out only normalised singular values below the cut."""
        return max(1, int((self.decay >= cut).sum()))

    def coefficients(self, rank: int) -> Floats:
        """(S, L, 3, R) of the snapshots themselves."""
        return np.moveaxis(self.vectors[..., :rank] * self.singular_values[..., None, :rank], 2, 0)

    def weights(self, rank: int) -> Floats:
        """(L, 3, R, S) that `combine` turns into orthonormal modes; zero for a zero singular value."""
        values = self.singular_values[..., :rank, None]
        return self.vectors[..., :rank].swapaxes(-1, -2) / np.where(values > 0, values, np.inf)


def gram(snapshots: Snapshots, scale: Scale | None = None) -> Floats:
    """(L, 3, S, S) inner products of the snapshots, in float64 since they square the condition number."""
    grams = np.zeros((snapshots.shape[0], 3, snapshots.count, snapshots.count))
    for case, component, _, rows in _rows(snapshots, scale):
        grams[case, component] += rows @ rows.T
    return grams


def differences(grams: Floats, base: Ints, used: np.ndarray) -> tuple[Floats, Pod]:
    """Matrices (L, 3, S, S) that form the used snapshots' differences from their bases (S,), and their POD.

    Each difference is scaled to about unit size, so that a small step is not lost beside large ones.
    """
    steps = np.diag(used.astype(float))
    steps[np.arange(len(base)), base] -= used
    size = (steps @ grams * steps).sum(axis=-1)
    floor = 1e-4 * grams[..., base, base] + 1e-30
    steps = steps / np.sqrt(np.maximum(size, floor))[..., None]
    return steps, Pod.of(steps @ grams @ steps.swapaxes(-1, -2))


def combine(snapshots: Snapshots, weights: Floats, scale: Scale | None = None) -> Floats:
    """(L, 3, R, E) float32 sums of the snapshots, with weights (L, 3, R, S) or the same (R, S) for all."""
    cases, shells = snapshots.shape
    weights = np.broadcast_to(weights, (cases, 3, *weights.shape[-2:]))
    fields = np.empty((cases, 3, weights.shape[2], shells), dtype=np.float32)
    for case, component, part, rows in _rows(snapshots, scale):
        fields[case, component, :, part] = np.ascontiguousarray(weights[case, component]) @ rows
    return fields


def _rows(snapshots: Snapshots, scale: Scale | None) -> Iterator[tuple[int, int, slice, Floats]]:
    """Each load case, component and range of shells, with its float64 stresses (S, shells in the range)."""
    for part, block in snapshots.blocks():
        factor = scale(part) if scale else 1.0
        for case, component in np.ndindex(block.shape[1:3]):
            yield case, component, part, np.multiply(block[:, case, component], factor, dtype=np.float64)
