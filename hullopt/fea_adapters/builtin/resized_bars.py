"""The model with other bars, solved on the equations that were set up for the deck's own."""

from dataclasses import replace

from hullopt.fea_adapters.builtin.constraints.reduction import possible_entries
from hullopt.fea_adapters.builtin.elements.springs import read_springs
from hullopt.fea_adapters.builtin.equations.stiffness import with_lines
from hullopt.fea_adapters.builtin.equations.system import System
from hullopt.fea_adapters.builtin.loading.mass import read_mass
from hullopt.fea_adapters.builtin.model import FEModel, build_model, read_cases
from hullopt.fea_adapters.nastran.deck import Deck
from hullopt.fea_adapters.nastran.entities.line_elements import LineElements, read_lines
from hullopt.fea_adapters.nastran.entities.shells import read_shells


class ResizableModel:
    def __init__(self, deck: Deck) -> None:
        self._deck = deck
        self._springs = list(read_springs(deck))
        model = build_model(deck)
        self._model = replace(model, stiffness=with_lines(model.stiffness, read_lines(deck), self._springs))
        self._systems = self._set_up(self._model)
        self._has_place = possible_entries(self._model.stiffness)

    def with_lines(self, lines: list[LineElements]) -> tuple[FEModel, list[System]]:
        """Their stiffness, their mass, and the loads along them."""
        deck = self._deck
        base = self._model
        model = replace(
            base,
            stiffness=with_lines(base.stiffness, lines, self._springs),
            mass=read_mass(deck, base.stiffness.plating, lines),
            groups=read_cases(deck, lines) if "PLOAD1" in deck else base.groups,
        )
        # A bar that gains an offset couples motions that the matrix has no entries for.
        fits = self._has_place[model.stiffness.fixed_entries()].all()
        return model, self._systems if fits else self._set_up(model)

    def _set_up(self, model: FEModel) -> list[System]:
        return [System(model, cases, read_shells(self._deck).thickness) for cases in model.groups]
