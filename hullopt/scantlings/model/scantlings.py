"""A model's members, ready to be checked at any thicknesses and stresses.

Shapes: L load cases, E shells, B bars, P patches, C checks.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np

from hullopt.arrays import Bools, Floats, Ints
from hullopt.errors import SolverError
from hullopt.scantlings.cross_sections import slenderness
from hullopt.scantlings.model import stations as hull_sections
from hullopt.scantlings.model.assessment import Assessment, Finding
from hullopt.scantlings.model.bar_spans import find_spans
from hullopt.scantlings.model.bar_stresses import bar_stresses
from hullopt.scantlings.model.framing import GIRDER, PILLAR, STIFFENER, Framing, find_framing
from hullopt.scantlings.model.grouping import distinct, greatest
from hullopt.scantlings.model.members import Items, Member, Members
from hullopt.scantlings.model.panel_stresses import Averaging
from hullopt.scantlings.model.panels import find_panels
from hullopt.scantlings.model.pillar_rows import find_pillar_rows
from hullopt.scantlings.model.plate_pieces import find_pieces
from hullopt.scantlings.model.plating import Plating, ShellGrades
from hullopt.scantlings.model.settings import DeckData, Settings
from hullopt.scantlings.model.stiffener_rows import find_stiffener_rows
from hullopt.scantlings.model.unchecked import Unchecked, unchecked_elements, unloaded_bars, unpressed_members
from hullopt.scantlings.outcomes import CHECKS, Outcome, sharing, take
from hullopt.scantlings.pillars import pillar_buckling
from hullopt.scantlings.plates import PlateLoads, plate_checks
from hullopt.scantlings.profiles import Profile
from hullopt.scantlings.stiffeners import StiffenerLoads, stiffener_checks
from hullopt.scantlings.yielding import von_mises, yield_check
from hullopt.structure.bars import BAR_FORCES, Bars
from hullopt.structure.checks import Checks, require_finite
from hullopt.structure.hull import Hull


@dataclass(frozen=True, eq=False)
class Stresses:
    """One solve's, as the checks take them. Tension is positive."""

    shell: Floats  # (L, E) von Mises
    mean: Floats  # (3, L, pieces) in the panel's axes
    reference: Floats  # (3, L, pieces) for plate buckling
    axial: Floats | None  # (L, B); None without bar forces
    bar: Floats | None  # (L, bar rows) the greatest magnitude


class Scantlings:
    def __init__(self, hull: Hull, checks: Checks, settings: Settings, deck: DeckData) -> None:
        self.hull = hull
        self.settings = settings
        self._deck = deck
        self.held = deck.held
        self.plating = Plating(hull, checks, settings)
        self.framing = find_framing(self.plating, deck.bars)
        self.panels = find_panels(checks, deck.held, self.framing)
        self._averaging = Averaging.of(self.panels)
        self._shells = np.flatnonzero(checks.checked)
        stations = hull_sections.find_stations(self.plating, self.framing)
        self.stations = () if isinstance(stations, str) else stations
        self._find_members()
        self._find_rows()

        unchecked = list(
            unchecked_elements(self.plating, self.panels, self.framing, self._pillars, deck.other_elements)
        )
        unchecked += unpressed_members(self.plating, self.pieces, self.framing, deck.held)
        if isinstance(stations, str):
            unchecked.append(Unchecked("the hull girder", 0, (), "modulus or inertia", stations))
        self.unchecked = tuple(unchecked)

    def with_profiles(self, bars: Bars, profiles: tuple[Profile, ...], chosen: Ints) -> "Scantlings":
        """With resized `bars`. `chosen` (B,) indexes `profiles`, or is -1 where a bar keeps its own."""
        changed = self._with(self.plating, self.framing.with_profiles(bars, profiles, chosen))
        changed._find_members()
        changed._find_rows()
        return changed._sharing(self)

    def with_grades(self, graded: ShellGrades) -> "Scantlings":
        """The members, the items of each check and the stresses are in the same order as before."""
        plating = self.plating.with_grades(graded)
        changed = self._with(plating, self.framing.with_grades(graded, plating))
        changed._find_rows()
        return changed._sharing(self)

    def without(self, bars: Bools) -> "Scantlings":
        """With these bars (B,) left out of the findings, for a search that judges them apart."""
        changed = copy(self)
        changed.stiffener_rows = take(self.stiffener_rows, ~bars[self.stiffener_rows.items.bar])
        changed._judged = self._judged & ~bars[self._bar_rows]
        changed._proportions = changed._find_proportions()
        return changed

    def _with(self, plating: Plating, framing: Framing) -> "Scantlings":
        changed = copy(self)
        changed.plating = plating
        changed.framing = framing
        changed.stations = tuple(station.with_members(plating, framing) for station in self.stations)
        return changed

    def _sharing(self, other: "Scantlings") -> "Scantlings":
        """A search keeps many variants, and most of their arrays are alike."""
        members = ("member_of_shell", "member_of_pair", "member_of_bar", "_bar_rows", "bar_items", "_spans")
        for name in (*members, "pieces", "stiffener_rows"):
            setattr(self, name, sharing(getattr(self, name), getattr(other, name)))
        return self

    def _find_members(self) -> None:
        self._spans = find_spans(self.hull.mesh, self._deck.held, self.framing)
        members = Members()
        self.member_of_shell = members.add_plates(self.hull)
        self.member_of_pair, self.member_of_bar = members.add_bars(
            self.framing, self._spans, self.member_of_shell
        )
        names = hull_sections.PROPERTIES if self.stations else ()
        self._hull_girder = members.add([Member(f"hull girder, {name}", "hull girder") for name in names])
        self.members = tuple(members.listed)
        self.member_patch = np.array([member.patch for member in self.members])
        self._bar_rows, self.bar_items = self._bars_by_member(self.member_of_pair)
        self._judged = np.ones(len(self._bar_rows), bool)

    def _find_rows(self) -> None:
        pressures = self._deck.pressures
        self.pieces = find_pieces(self.plating, self.panels, self.framing, self.member_of_shell, pressures)
        self.stiffener_rows = find_stiffener_rows(
            self.plating, self.panels, self.pieces, self.framing, self._spans, self.member_of_pair, pressures
        )
        self._pillars = find_pillar_rows(self.framing, self._spans)
        self._proportions = self._find_proportions()

    def assess(self, thickness: Floats, stress: Floats, bar_forces: Floats | None) -> Assessment:
        """Of a solve, from the shells' thicknesses (E,) and stresses (L, E, 3) and the bars' forces."""
        return self.assessment(thickness, self.stresses(stress, bar_forces))

    def assessment(self, thickness: Floats, stresses: Stresses) -> Assessment:
        unchecked = (*self.unchecked, *(unloaded_bars(self.framing) if stresses.bar is None else ()))
        findings = list(self.findings(thickness, stresses))
        return Assessment.of(findings, self.members, self.settings.subcases, unchecked)

    def stresses(self, stress: Floats, bar_forces: Floats | None) -> Stresses:
        if len(stress) != len(self.settings.static):
            raise SolverError(
                f"The results hold {len(stress)} load cases, and the deck {len(self.settings.static)}."
            )
        require_finite(stress)
        stress = np.asarray(stress, float)
        mean, reference = self._averaging.stresses(stress)
        panel = self.pieces.panel
        axial = bar = None
        if bar_forces is not None:
            require_finite(bar_forces[:, self.framing.checked])
            axial, peak = bar_stresses(self.framing, np.asarray(bar_forces))
            bar = peak[:, self._bar_rows]
        return Stresses(
            von_mises(stress.transpose(2, 0, 1)), mean[..., panel], reference[..., panel], axial, bar
        )

    def unstressed(self) -> Stresses:
        """With these, only the minima and the pressures decide."""
        cases = len(self._static)
        no_forces = np.zeros((cases, len(self.member_of_bar), len(BAR_FORCES)))
        return self.stresses(np.zeros((cases, len(self.member_of_shell), 3)), no_forces)

    def scaled(self, stresses: Stresses, factor: Floats) -> Stresses:
        """With the stresses of each patch, and of the bars on it, multiplied by its factor (P,)."""
        by_member = np.append(factor, 1.0)[self.member_patch]
        by_piece = by_member[self.pieces.items.member]
        return Stresses(
            shell=stresses.shell * by_member[self.member_of_shell],
            mean=stresses.mean * by_piece,
            reference=stresses.reference * by_piece,
            axial=stresses.axial,
            bar=None if stresses.bar is None else stresses.bar * by_member[self.bar_items.member],
        )

    def findings(self, thickness: Floats, stresses: Stresses) -> Iterator[Finding]:
        """Every check of every item. The assessment keeps the worst item of each member."""
        yield from self._plate_findings(thickness, stresses)
        yield self._shell_yield(stresses)
        yield from self._stiffener_findings(thickness, stresses)
        yield from self._bar_findings(stresses)
        yield from self._hull_girder_findings(thickness)

    def by_patch(self, thickness: Floats, stresses: Stresses) -> Floats:
        """(2, C, P) the greatest utilisation of each patch, and of the bars on it."""
        count = self.hull.n_patches
        table = np.zeros((2, len(CHECKS), count + 1))
        is_bar = np.arange(len(self.members)) >= count
        slot = is_bar * (count + 1) + self.member_patch % (count + 1)
        for outcome, items in self.findings(thickness, stresses):
            column = table[:, CHECKS.index(outcome.check)]
            found = greatest(slot[items.member], outcome.utilisation, 2 * (count + 1))
            np.maximum(column, found.reshape(2, -1), out=column)
        return table[..., :count]

    def by_shell(self, thickness: Floats, stresses: Stresses) -> Floats:
        """(C, E) the utilisation of each shell, of its panel and of that panel's stiffeners; else zero."""
        count = len(self.pieces.shell)
        table = np.zeros((len(CHECKS), count + 1), np.float32)
        for findings, piece in (
            (self._plate_findings(thickness, stresses), np.arange(count)),
            (self._stiffener_findings(thickness, stresses), self.stiffener_rows.piece),
        ):
            for outcome, _ in findings:
                row = table[CHECKS.index(outcome.check)]
                np.maximum(row, greatest(piece, outcome.utilisation, count + 1), out=row)
        table = table[:, self.pieces.of]
        table[CHECKS.index("yield"), self._shells] = self._shell_yield(stresses)[0].utilisation
        return table

    def failed_shells(self, thickness: Floats, stresses: Stresses) -> tuple[Bools, Bools]:
        """Which shells (E,) yield, and which lie in a panel that buckles."""
        yielded = np.zeros(len(thickness), bool)
        yielded[self._shells] = self._shell_yield(stresses)[0].utilisation > 1
        findings = self._plate_findings(thickness, stresses)
        buckling = next(outcome for outcome, _ in findings if outcome.check == "plate buckling")
        return yielded, np.append(buckling.utilisation > 1, False)[self.pieces.of]

    def stiffened_plate(self, thickness: Floats) -> Floats:
        """The net thickness of the plating in each row of stiffeners."""
        pieces = self.pieces
        return pieces.plates.corrosion.net(self.panels.mean(thickness)[pieces.panel])[
            self.stiffener_rows.piece
        ]

    def stiffener_loads(self, stresses: Stresses) -> StiffenerLoads:
        rows = self.stiffener_rows
        mean = stresses.mean[..., rows.piece]
        return StiffenerLoads(self._static, np.where(rows.axis == 1, mean[[1, 0, 2]], mean), rows.pressure)

    @property
    def _static(self) -> Bools:
        return self.settings.static

    def _plate_findings(self, thickness: Floats, stresses: Stresses) -> Iterator[Finding]:
        pieces = self.pieces
        hull_girder_stress = pieces.hull_girder_share * np.abs(stresses.mean[0])
        loads = PlateLoads(self._static, stresses.reference, pieces.pressure, hull_girder_stress)
        mean_thickness = self.panels.mean(thickness)[pieces.panel]
        for outcome in plate_checks(pieces.plates, pieces.thinnest(thickness), mean_thickness, loads):
            yield outcome, pieces.items

    def _shell_yield(self, stresses: Stresses) -> Finding:
        shells = self._shells
        outcome = yield_check(
            stresses.shell[:, shells], self.plating.checks.allowable[shells, 2], self._static
        )
        return outcome, Items(self.member_of_shell[shells], self.hull.mesh.shell_ids[shells])

    def _stiffener_findings(self, thickness: Floats, stresses: Stresses) -> Iterator[Finding]:
        rows = self.stiffener_rows
        net = self.stiffened_plate(thickness)
        for outcome in stiffener_checks(rows.stiffeners, net, self.stiffener_loads(stresses)):
            yield outcome, rows.items

    def _bar_findings(self, stresses: Stresses) -> Iterator[Finding]:
        yield from self._proportions
        if stresses.bar is None or stresses.axial is None:
            return
        framing = self.framing
        judged = self._judged
        allowable = framing.allowable[self._bar_rows[judged]]
        yield yield_check(stresses.bar[:, judged], allowable, self._static), take(self.bar_items, judged)
        bar = self._pillars.bar
        outcome = pillar_buckling(self._pillars.critical, -stresses.axial[:, bar], self._static)
        yield outcome, Items(self.member_of_bar[bar], framing.bars.ids[bar])

    def _find_proportions(self) -> list[Finding]:
        """The slenderness of girders and pillars, which no thickness or stress changes."""
        framing = self.framing
        rows = np.flatnonzero((framing.shaped & (framing.role != STIFFENER))[self._bar_rows] & self._judged)
        rows = rows[distinct(self.bar_items.member[rows], framing.bars.properties[self._bar_rows[rows]])[0]]
        bar = self._bar_rows[rows]
        corrosion = take(framing.corrosion, bar)
        outcomes = slenderness(
            framing.cross_sections(bar), corrosion, framing.yield_mpa[bar], framing.role[bar] == GIRDER
        )
        return [(outcome, take(self.bar_items, rows)) for outcome in outcomes]

    def _hull_girder_findings(self, thickness: Floats) -> Iterator[Finding]:
        if not self.stations:
            return
        required = np.array([station.required for station in self.stations]).T
        offered = np.array([station.offered(thickness) for station in self.stations]).T
        element = self.hull.mesh.shell_ids[[station.shells[0] for station in self.stations]]
        for index, unit in enumerate(hull_sections.UNITS):
            outcome = Outcome.unloaded("hull girder", unit, required[index], offered[index])
            yield outcome, Items(np.full(len(element), self._hull_girder[index]), element)

    def _bars_by_member(self, member_of_pair: Ints) -> tuple[Ints, Items]:
        """Every checked bar, once for each member that it belongs to."""
        framing = self.framing
        pillars = np.flatnonzero(framing.checked & (framing.role == PILLAR))
        attached = member_of_pair >= 0
        bar = np.concatenate([framing.attachment.bar[attached], pillars])
        member = np.concatenate([member_of_pair[attached], self.member_of_bar[pillars]])
        first, _ = distinct(bar, member)
        return bar[first], Items(member[first], framing.bars.ids[bar[first]], bar[first])
