"""The built-in solver: one analysis of a deck, or many with other shell thicknesses.

The numerical modules are imported at the first solve, so that checking a deck does not wait for the compiler.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from hullopt.arrays import Floats
from hullopt.errors import InputError, SolverError
from hullopt.fea_adapters.builtin.cost import estimate
from hullopt.fea_adapters.builtin.countdown import Countdown
from hullopt.fea_adapters.builtin.equations.factorisation import Inverse
from hullopt.fea_adapters.builtin.support.check import require_supported, unsupported
from hullopt.fea_adapters.interface import Probe, Reanalysis, Solution
from hullopt.fea_adapters.nastran.deck import Deck
from hullopt.fea_adapters.nastran.editing.bar_properties import resize_lines
from hullopt.fea_adapters.nastran.entities.geometry import read_geometry
from hullopt.fea_adapters.nastran.entities.line_elements import LineElements
from hullopt.fea_adapters.nastran.entities.shells import read_shells
from hullopt.fea_adapters.results import Results, in_newtons
from hullopt.scantlings.resizing import ResizedBars
from hullopt.structure.units import Units

if TYPE_CHECKING:
    from hullopt.fea_adapters.builtin.bar_forces import BarRecovery
    from hullopt.fea_adapters.builtin.equations.system import System
    from hullopt.fea_adapters.builtin.model import FEModel
    from hullopt.fea_adapters.builtin.reanalysis import Iteration
    from hullopt.fea_adapters.builtin.resized_bars import ResizableModel

__all__ = ["BuiltinSolver", "analyse", "estimate", "unsupported"]

Lines = list[LineElements]


def prepare(deck: Deck) -> tuple["FEModel", list["System"]]:
    """The model, and the equations of each of its groups of subcases."""
    from hullopt.fea_adapters.builtin.equations.system import System
    from hullopt.fea_adapters.builtin.model import build_model

    model = build_model(deck)
    return model, [System(model, cases, read_shells(deck).thickness) for cases in model.groups]


def _bar_recovery(deck: Deck, resized: Lines | None = None) -> "BarRecovery":
    from hullopt.fea_adapters.builtin.bar_forces import BarRecovery

    return BarRecovery.of(deck, resized)


def _subcases(deck: Deck) -> tuple[int, ...]:
    return tuple(subcase.id for subcase in deck.control.static)


def _solved(deck: Deck) -> tuple[int, ...]:
    return tuple(subcase.id for subcase in deck.control.solved)


def analyse(deck: Deck, bar_forces: bool = False) -> Results:
    """Every static subcase with the deck's own thicknesses, in the deck's units."""
    require_supported(deck)
    countdown = Countdown(deck)
    countdown.setting_up()
    (model, systems) = prepare(deck)
    shells = read_shells(deck)
    ids = _solved(deck)
    motion, reactions = np.zeros((2, 6 * len(model.grids.ids), len(ids)))
    for cases, system in zip(model.groups, systems, strict=True):
        columns = [ids.index(case) for case in cases.ids]
        equations, loads = system.equations(shells.thickness)
        motion[:, columns] = system.motion(equations, system.direct(equations, countdown.factorising))
        del equations
        reactions[:, columns] = system.reactions(shells.thickness, motion[:, columns], loads)
    shape = (len(ids), -1, 6)
    superpose = deck.control.superpose
    return Results(
        _subcases(deck),
        model.grids.ids,
        superpose(motion.T.reshape(shape)),
        shells.ids,
        superpose(model.stiffness.plating.stress(motion)),
        superpose(reactions.T.reshape(shape)),
        superpose(_bar_recovery(deck).forces(motion, range(len(ids)))) if bar_forces else None,
    )


class BuiltinSolver:
    """The Solver protocol on a deck. A solve's result depends only on its arguments."""

    def __init__(
        self, deck: Deck, units: Units, probe: Probe | None = None, bar_forces: bool = False
    ) -> None:
        require_supported(deck)
        if probe and probe.node not in read_geometry(deck)[0].ids:
            raise InputError(f"{deck.path.name} has no grid {probe.node} at which to measure the deflection")
        self._deck = deck
        self._units = units
        self._probe = probe
        self._bar_forces = bar_forces
        self._kept: tuple[Reanalysis, list[Inverse]] | None = None  # a reference design and its factors

    def __getstate__(self) -> dict[str, Any]:
        cached = ("_prepared", "_recovery", "_resizable", "_countdown")
        return {name: value for name, value in vars(self).items() if name not in cached} | {"_kept": None}

    @property
    def subcases(self) -> tuple[int, ...]:
        return _subcases(self._deck)

    @cached_property
    def _prepared(self) -> tuple["FEModel", list["System"]]:
        return prepare(self._deck)

    @cached_property
    def _recovery(self) -> "BarRecovery | None":
        return _bar_recovery(self._deck) if self._bar_forces else None

    @cached_property
    def _resizable(self) -> "ResizableModel":
        from hullopt.fea_adapters.builtin.resized_bars import ResizableModel

        return ResizableModel(self._deck)

    @cached_property
    def _countdown(self) -> Countdown:
        return Countdown(self._deck)

    def _with_bars(self, bars: ResizedBars | None) -> tuple["FEModel", list["System"], Lines | None]:
        if bars is None:
            return *self._prepared, None
        lines = [kind.lines for kind in resize_lines(self._deck, bars, self._units)]
        return *self._resizable.with_lines(lines), lines

    def solve(
        self, thickness: Floats, bars: ResizedBars | None = None, reanalysis: Reanalysis | None = None
    ) -> Solution:
        """A reanalysis that does not converge goes on with the design's own factor, and then directly."""
        from hullopt.fea_adapters.builtin.equations.iteration import NotConverged

        thickness = np.asarray(thickness, float)
        shells = len(read_shells(self._deck).ids)
        if thickness.shape != (shells,) or not (np.isfinite(thickness) & (thickness > 0)).all():
            raise SolverError(f"expected {shells} shell thicknesses, all above zero")
        self._countdown.reset()
        if not {"_prepared", "_resizable"} & vars(self).keys():
            self._countdown.setting_up()
        if reanalysis is not None:
            with suppress(NotConverged):
                return self._reanalysed(thickness, bars, reanalysis)
            own = Reanalysis(thickness, bars, reanalysis.guess)
            if not own.same_reference(reanalysis):
                with suppress(NotConverged):
                    return self._reanalysed(thickness, bars, own)
        self.release()
        return self._solution(thickness, bars)

    def release(self) -> None:
        self._kept = None

    def _reanalysed(self, thickness: Floats, bars: ResizedBars | None, reanalysis: Reanalysis) -> Solution:
        from hullopt.fea_adapters.builtin.reanalysis import Iteration

        reference = Reanalysis(reanalysis.reference_thickness.copy(), reanalysis.reference_bars)
        own_factor = reference.same_reference(Reanalysis(thickness, bars))
        if self._kept is not None and self._kept[0].same_reference(reference):
            factors = self._kept[1]
        else:
            self.release()
            factors = [] if own_factor else self._factors(reference)
        iteration = Iteration(factors, reanalysis.guess, own_factor, self._countdown)
        solution = self._solution(thickness, bars, iteration)
        self._kept = reference, factors
        return replace(solution, reanalysed=iteration.outcome())

    def _factors(self, reference: Reanalysis) -> list[Inverse]:
        from hullopt.fea_adapters.builtin.reanalysis import reference_factors

        model, systems, _ = self._with_bars(reference.reference_bars)
        thickness = reference.reference_thickness / self._units.mm
        return reference_factors(model, systems, thickness, self._countdown)

    def _solution(
        self, thickness: Floats, bars: ResizedBars | None, iteration: "Iteration | None" = None
    ) -> Solution:
        from hullopt.fea_adapters.builtin.reanalysis import Measures

        iterating = iteration is not None and bool(iteration.factors)
        self._countdown.assembling(iterating, ordering=iteration is not None and not iterating)
        model, systems, lines = self._with_bars(bars)
        recovery = _bar_recovery(self._deck, lines) if lines and self._bar_forces else self._recovery
        del lines  # the factor needs the room
        units = self._units
        ids = _solved(self._deck)
        plating = model.stiffness.plating
        thickness = thickness / units.mm
        along = np.zeros(6 * len(model.grids.ids))
        if self._probe:
            first = 6 * np.searchsorted(model.grids.ids, self._probe.node)
            along[first : first + 3] = self._probe.direction

        stress = np.zeros((len(ids), len(thickness), 3), np.float32)
        deflection = np.zeros(len(ids))
        unit_stress = None
        bar_forces = None if recovery is None else np.zeros(recovery.fixed_end.shape, np.float32)
        for cases, system in zip(model.groups, systems, strict=True):
            probed = self._probe is not None and system is systems[0]
            unit_load = along / units.newton if probed else None
            equations = system.equations(thickness, unit_load, (model, cases))[0]
            if iteration is None:
                unknowns = system.direct(equations, self._countdown.factorising)
            else:
                measures = Measures(plating, recovery, along, units)
                unknowns = iteration.solve(system, equations, len(cases.ids), measures)
            motion = system.motion(equations, unknowns)
            del equations, unknowns
            rows = [ids.index(case) for case in cases.ids]
            found = plating.stress(motion) * units.mpa
            stress[rows] = found[: len(rows)]
            deflection[rows] = np.einsum("n,nl->l", along, motion)[: len(rows)] * units.mm
            if recovery is not None and bar_forces is not None:
                bar_forces[rows] = in_newtons(recovery.forces(motion[:, : len(rows)], rows), units)
            if probed:
                unit_stress = found[-1].astype(np.float32)
        superpose = self._deck.control.superpose
        if bar_forces is not None:
            bar_forces = superpose(bar_forces)
        return Solution(superpose(stress), superpose(deflection), unit_stress, bar_forces)
