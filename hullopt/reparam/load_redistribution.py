"""How stress moves between patches when thicknesses change, learnt from the solves themselves.

With Δ = log(t/t₀):  log(σ/σ₀)_p = −α·Δ_p − Σ_j β_j·(mean of Δ over neighbourhood j of p).
The means are weighted by strain energy, over the cross-section, its tier and the plating close by. A patch
thickened alone draws load from the others (α is small); where all thicken together, α + Σβ is near 1.

Shapes: P patches, S sections, J neighbourhoods.
"""

import itertools
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from hullopt.arrays import Floats
from hullopt.structure.hull import Hull

# Halved or doubled, the prior costs two or three more solves on the midship while the fit corrects it.
PRIOR = np.array([0.45, 0.1, 0.15, 0.1])  # α and each β, before any two solves can be compared
CELLS = ((0, 0), (0, 3), (3, 10))  # each neighbourhood's divisions of the breadth and of the depth
STIFFENING = 0.6  # a patch's force grows as t to this power: 0 if it stood alone, 1 if its strain were set
TRUST = 0.01  # the prior's weight, against 1 for a pair of solves: it decides only what they leave open
RETAINED = 0.7  # of the evidence at each new pair of solves, since the latest steps are most like the next


@dataclass(frozen=True, eq=False)
class LoadRedistribution:
    hull: Hull
    cells: tuple[sparse.csr_array, ...]  # (cells, P) each: the share of a patch's area in each cell
    exponents: Floats  # (S, 1 + J): α and β
    evidence: Floats  # (S, 2 + J, 2 + J): the normal equations so far, the target last

    @classmethod
    @lru_cache(maxsize=1)  # every solve's local model begins with it
    def of(cls, hull: Hull) -> "LoadRedistribution":
        x = hull.mesh.centroid[:, 0]
        spread = hull.per_patch(hull.mesh.area * x**2) / hull.patch_area - hull.patch_centre[:, 0] ** 2
        sheet = np.sqrt(12 * max(np.quantile(spread, 0.75), 1e-6))
        slabs = int(np.clip(np.ptp(x) / sheet, 1, 24))
        cells = tuple(_cells(hull, (slabs, *across)) for across in CELLS)
        sections = len(hull.sections)
        terms = len(PRIOR) + 1
        return cls(hull, cells, np.tile(PRIOR, (sections, 1)), np.zeros((sections, terms, terms)))

    @property
    def own(self) -> Floats:
        """(P,) α."""
        return self.exponents[self.hull.patch_section, 0]

    def shift(self, energy: Floats, change: Floats) -> Floats:
        """(P,) the part of log(σ/σ₀) that the neighbourhoods cause, for a change Δ (P,)."""
        return -(self.exponents[self.hull.patch_section, 1:] * self._means(energy, change)).sum(axis=1)

    def pull_back(self, energy: Floats, change: Floats, slope: Floats) -> Floats:
        """(P,) ∂f/∂Δ through the neighbourhoods, of an f whose slope by each patch's shift is given."""
        stiffness = energy * np.exp(STIFFENING * change)
        total = np.zeros(len(energy))
        for cells, beta in zip(self.cells, self.exponents[self.hull.patch_section, 1:].T, strict=True):
            total += cells.T @ (cells @ (beta * slope) / (cells @ stiffness))
        return -stiffness * total

    def learn(self, energy: Floats, change: Floats, after: Floats, weight: Floats) -> "LoadRedistribution":
        """Refit the exponents to one more pair of solves: their energies, Δ, and what each patch matters."""
        target = -0.5 * (np.log(after / energy) - change)
        rows = np.column_stack([change, self._means(energy, change), target]) * np.sqrt(weight)[:, None]
        rows /= np.linalg.norm(rows[:, 0]) + 0.02 * np.sqrt(weight.sum()) + 1e-12
        evidence = RETAINED * self.evidence
        np.add.at(evidence, self.hull.patch_section, rows[:, :, None] * rows[:, None, :])
        whole = _fit(evidence.sum(axis=0), PRIOR)
        return replace(self, exponents=np.array([_fit(e, whole) for e in evidence]), evidence=evidence)

    def _means(self, energy: Floats, change: Floats) -> Floats:
        """(P, J)"""
        stiffness = energy * np.exp(STIFFENING * change)
        return np.column_stack([c.T @ np.log(c @ stiffness / (c @ energy)) for c in self.cells]) / STIFFENING


def _fit(evidence: Floats, prior: Floats) -> Floats:
    """Non-negative least squares drawn towards the prior. No stress falls faster than 1/t."""
    root = np.linalg.cholesky(evidence[:-1, :-1] + TRUST * np.eye(len(prior)))
    exponents = nnls(root.T, np.linalg.solve(root, evidence[:-1, -1] + TRUST * prior))[0]
    exponents[0] = max(exponents[0], 0.1)
    return exponents / max(exponents.sum(), 1.0)


def _cells(hull: Hull, divisions: tuple[int, ...]) -> sparse.csr_array:
    """Overlapping cells (hat functions on a regular grid), so that no mean jumps at a cell's edge."""
    sized = hull.patch_of >= 0
    points = hull.mesh.centroid[sized]
    patch = hull.patch_of[sized]
    place = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-6) * divisions
    corner, inside = np.divmod(place, 1.0)
    shape = np.add(divisions, 2)
    share = hull.mesh.area[sized] / hull.patch_area[patch]
    cells = sparse.csr_array((shape.prod(), hull.n_patches))
    for step in itertools.product((0, 1), repeat=3):
        cell = np.ravel_multi_index(tuple((corner.astype(int) + step).T), shape)
        hat = np.where(step, inside, 1 - inside).prod(axis=1)
        cells = cells + sparse.csr_array((hat * share, (cell, patch)), shape=cells.shape)
    return cells[np.flatnonzero(cells.sum(axis=1) > 1e-12)]
