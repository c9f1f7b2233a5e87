"""From one solve, what each patch would add to every limit at each thickness it could take.

Shapes: P patches, K thicknesses (those of all sections together), E shells, L load cases.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from hullopt.arrays import Bools, Floats, Ints
from hullopt.reparam.load_redistribution import LoadRedistribution
from hullopt.structure.checks import Checks
from hullopt.structure.compiled import compiled
from hullopt.structure.energy import patch_energy, patch_work
from hullopt.structure.hull import Hull
from hullopt.structure.kernel import peak_usage

# Half of this trusts long steps too much, and takes more solves on the midship.
EXTRAPOLATION_ERROR = 0.15  # how far log(usage) may be out, for each unit of a patch's own |log(t/t₀)|
MEMORY = 3  # earlier solves whose usage is kept; with only one, the midship takes a third more solves
SOFTENING = 0.6  # a patch's part in the deflection goes as t to minus this; 1 if it drew no load as it grew
LEAST_USAGE = 0.3  # a shell below this at every thickness is left out of the counts, to save time


def catalogue(hull: Hull) -> tuple[Floats, Bools]:
    """Every thickness in use (K,), and which of them each patch may take (P, K)."""
    plates = np.unique(np.concatenate([section.thicknesses for section in hull.sections]))
    allowed = np.array([np.isin(plates, section.thicknesses) for section in hull.sections])
    return plates, allowed[hull.patch_section]


@dataclass(frozen=True, eq=False)
class LocalModel:
    checks: Checks
    redistribution: LoadRedistribution
    design: Floats  # (P,) the solved design
    stress: Floats  # (L, E, 3)
    deflection: Floats  # (L,)
    unit_stress: Floats | None  # (E, 3)
    earlier: tuple[tuple[Floats, Floats], ...] = ()  # recent designs with their `usage`
    unseen: Floats | float = 0.0  # (L, P) mm: what solves have shown to be missing from the membrane work
    memory: ClassVar[int] = MEMORY

    @property
    def hull(self) -> Hull:
        return self.redistribution.hull

    @cached_property
    def plate_mass(self) -> float:
        return float(self.hull.mass_per_mm @ self.design)

    @cached_property
    def change(self) -> Floats:
        """(P, K) log(t/t₀)."""
        return np.log(catalogue(self.hull)[0] / self.design[:, None])

    @cached_property
    def energy(self) -> Floats:
        return patch_energy(self.hull, self.design, self.stress)

    @cached_property
    def usage(self) -> Floats:
        """(2, E) yield and buckling usage, as solved."""
        return np.array(peak_usage(self.checks, self.stress, self.hull.shell_thickness(self.design)))

    def followed_by(self, after: Self) -> Self:
        """The next solve's local model, with what this one knew and what the step between them has shown."""
        change = np.log(after.design / self.design)
        redistribution = self.redistribution.learn(self.energy, change, after.energy, after.importance)
        earlier = (*self.earlier, self.record)[-self.memory :]
        return replace(after, redistribution=redistribution, earlier=earlier, unseen=self.unseen)

    @property
    def importance(self) -> Floats:
        """(P,) how much each patch's stress matters: the more, the nearer it is to failing."""
        return self.hull.per_patch(np.minimum(self.usage.max(axis=0), 1.0) ** 2 + 1e-3)

    @property
    def record(self) -> tuple[Floats, Floats]:
        """What later models keep of this solve."""
        return self.design, self.usage

    def counts(self, shift: Floats, smoothing: float, most: Floats) -> Floats:
        """(2, P, K) expected yielded and buckled elements, if the others move log σ by `shift` (P, K).

        An element counts in part while log(usage) is within the model's error of zero: `smoothing`, and more
        the further its patch moves. A search then gains nothing from the places where the model is lucky.
        Beyond that its count grows on, up to `most` (2,).
        """
        width = (smoothing + EXTRAPOLATION_ERROR * np.abs(self.change)).astype(np.float32)
        moved = np.broadcast_to(shift, width.shape).astype(np.float32, order="C")
        tables = [
            _ramp_totals(patch, usage, moved, width, np.float32(top))
            for top, (patch, usage) in zip(most, self._log_usage, strict=True)
        ]
        return np.array(tables, dtype=float)

    def unsized_counts(self) -> Floats:
        """(2,) failures among the shells that keep the deck's thickness."""
        return ((self.usage > 1) & (self.hull.patch_of < 0)).sum(axis=1)

    def deflections(self) -> Floats:
        """(L, P, K) the change in each load case's absolute deflection, by virtual work."""
        return self._work[:, :, None] * _softer(self.change)

    def corrected(self, design: Floats, deflection: Floats) -> "LocalModel":
        """With a secant update of the patches' parts, to explain another design's deflections (L,).

        Membrane stresses say nothing of plates that carry their load by bending; this finds them out.
        """
        step = _softer(np.log(design / self.design))
        section = self.hull.patch_section
        miss = np.abs(deflection) - np.abs(self.deflection) - self._work @ step
        share = self.hull.patch_area / self.hull.patch_area.sum()
        blame = share * (step + (np.bincount(section, share * step) / np.bincount(section, share))[section])
        return replace(self, unseen=self.unseen + np.outer(miss, blame) / (blame @ step + 1e-6))

    @cached_property
    def _work(self) -> Floats:
        """(L, P) each patch's part in the absolute deflection, in mm."""
        work = np.zeros((len(self.deflection), len(self.design)))
        if self.unit_stress is not None:
            work += [patch_work(self.hull, self.design, case, self.unit_stress) for case in self.stress]
        return np.sign(self.deflection)[:, None] * work + self.unseen

    @cached_property
    def _log_usage(self) -> list[tuple[Ints, Floats]]:
        """For yield and for buckling, the shells that could fail: their patches, and log(usage) (n, K)."""
        hull = self.hull
        sized = self.hull.patch_of >= 0
        plates, allowed = catalogue(hull)
        usage = np.empty((2, len(sized), len(plates)), dtype=np.float32)
        for k, plate in enumerate(plates):
            factor = np.exp(-self.redistribution.own * self.change[:, k]).astype(np.float32)[hull.patch_of]
            thickness = hull.shell_thickness(np.where(allowed[:, k], plate, self.design))
            usage[:, :, k] = peak_usage(self.checks, self.stress * factor[:, None], thickness)
        for design, seen in self.earlier:
            # A thickness that a patch has just had is known better than it can be extrapolated.
            shells = np.flatnonzero(sized & (design != self.design)[hull.patch_of])
            patch = hull.patch_of[shells]
            shift = self.redistribution.shift(self.energy, np.log(design / self.design))[patch]
            column = np.searchsorted(plates, design[patch]).clip(max=len(plates) - 1)
            usage[:, shells, column] = seen[:, shells] * np.exp(-shift)
        usage *= allowed[hull.patch_of] & sized[:, None]
        parts = []
        for kind in usage:
            shells = np.flatnonzero(kind.max(axis=1) > LEAST_USAGE)
            parts.append((hull.patch_of[shells], np.log(np.maximum(kind[shells], 1e-6))))
        return parts


@compiled
def _ramp_totals(patch: Ints, usage: Floats, shift: Floats, width: Floats, most: np.float32) -> Floats:
    """(P, K) over each patch's shells, a ramp that rises by 1 across ±`width`. All in single precision."""
    totals = np.zeros_like(width)
    for shell, p in enumerate(patch):
        for k in range(totals.shape[1]):
            ramp = (usage[shell, k] + shift[p, k]) / (np.float32(2) * width[p, k]) + np.float32(0.5)
            totals[p, k] += min(max(ramp, np.float32(0)), most)
    return totals


def _softer(change: Floats) -> Floats:
    """The change in a patch's part in the deflection, as a share of it."""
    return np.expm1(-SOFTENING * change) / SOFTENING
