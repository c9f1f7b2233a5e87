"""From a deck to the hull's bars: mm, MPa and tonnes, in ship axes."""

from collections.abc import Sequence

import numpy as np

from hullopt.arrays import Floats
from hullopt.fea_adapters.nastran.deck import Deck
from hullopt.fea_adapters.nastran.entities.beam_properties import library_dimensions
from hullopt.fea_adapters.nastran.entities.beam_shapes import PROFILES
from hullopt.fea_adapters.nastran.entities.line_elements import (
    LineElements,
    line_ids,
    read_lines,
    read_tubes,
    tube_radii,
)
from hullopt.fea_adapters.nastran.entities.masses import selected_nsm
from hullopt.fea_adapters.nastran.mesh import ship_axes, tonnes_per_mass_unit
from hullopt.scantlings.model.field_layout import BarCards
from hullopt.structure.bars import Bars, CardShape
from hullopt.structure.units import Units


def read_bars(deck: Deck, units: Units, axes: Sequence[str] = ("x", "z")) -> Bars:
    """Every CBAR, CBEAM, CROD, CONROD and CTUBE of a deck in these `units`; `axes` is as for read_mesh."""
    rotation = ship_axes(axes)
    kinds = [_columns(lines) for lines in (*read_lines(deck, smallest=True), read_tubes(deck))]
    order = np.argsort(np.concatenate([kind["ids"] for kind in kinds]), kind="stable")
    column = {name: np.concatenate([kind[name] for kind in kinds])[order] for name in kinds[0]}
    section = column["section"]
    return Bars(
        ids=column["ids"],
        nodes=column["nodes"],
        properties=column["properties"],
        materials=section["material"].copy(),  # a view would keep every section alive
        youngs=column["material"][:, 0] * units.mpa,
        density=column["material"][:, 2] * tonnes_per_mass_unit(deck, units) / units.mm**3,
        area=section["area"] * units.mm**2,
        inertia=section["inertia"] * units.mm**4,
        torsion=section["torsion"] * units.mm**4,
        offset=column["offset"] @ rotation.T * units.mm,
        y_axis=column["y_axis"] @ rotation.T,
        pinned=column["pinned"],
        shapes=_shapes(deck, units),
    )


def read_bar_cards(deck: Deck, units: Units, shell_area: Floats) -> BarCards:
    """What resizing needs to know of the same bars. The shells' areas (E,) are in mm²."""
    ids = line_ids(deck)
    length = np.zeros(len(ids))
    carried = np.zeros(len(ids))
    uniform = np.zeros(len(ids), bool)
    kinds = read_lines(deck)
    starts = np.cumsum([len(shell_area), *(len(lines.nodes) for lines in kinds)])
    nowhere = np.zeros((starts[-1], 3))
    by_card = selected_nsm(deck, shell_area / units.mm**2, nowhere[: starts[0]], nowhere[starts[0] :]).mass
    for lines, added in zip(kinds, np.split(by_card, starts)[1:-1], strict=True):
        place = np.searchsorted(ids, lines.cards.ints(0))
        length[place] = lines.length * units.mm
        carried[place] = lines.section["nsm"] * lines.length + (added if len(added) else 0.0)
        uniform[place] = ~np.isin(lines.properties, list(lines.tapers)) & (lines.cards.name != "CONROD")
    return BarCards(length, carried * tonnes_per_mass_unit(deck, units), uniform)


def _columns(lines: LineElements) -> dict[str, np.ndarray]:
    cards = lines.cards
    ids = cards.ints(0)
    rod = cards.name not in ("CBAR", "CBEAM")
    centroid = np.einsum("bi,bij->bj", lines.section["centroid"], lines.axes[:, 1:])
    return {
        "ids": ids,
        "nodes": lines.nodes,
        "properties": np.zeros_like(ids) if cards.name == "CONROD" else lines.properties,
        "section": lines.section,
        "material": lines.material,
        "offset": lines.offsets.mean(axis=1) + centroid,
        "y_axis": np.zeros((len(ids), 3)) if rod else lines.axes[:, 1],
        # A released twist leaves the end's bending moments as they are.
        "pinned": lines.pins.reshape(-1, 2, 6)[:, :, 4:].any(axis=2) | rod,
    }


def _shapes(deck: Deck, units: Units) -> dict[int, CardShape]:
    """A PTUBE is given as a PBARL's TUBE: by its outer and inner radii."""
    tubes = deck["PTUBE"]
    found: list[tuple[list[int], str, Floats]] = [(tubes.ints(0).tolist(), "TUBE", tube_radii(tubes))]
    for cards in (deck["PBARL"], deck["PBEAML"]):
        kinds = cards.texts(3)
        standard = np.isin(cards.texts(2), ("", "MSCBML0", "MSCBMLO"))
        for kind in sorted(set(kinds[standard].tolist()) & set(PROFILES)):
            chosen = cards.take(standard & (kinds == kind))
            values = library_dimensions(chosen, kind)
            found.append((chosen.ints(0).tolist(), kind, values[:, :-1]))
    return {
        pid: CardShape(kind, tuple(row))
        for ids, kind, dimensions in found
        for pid, row in zip(ids, (dimensions * units.mm).tolist(), strict=True)
    }
