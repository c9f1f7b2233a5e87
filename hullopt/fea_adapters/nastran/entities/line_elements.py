"""Line elements (CBAR, CBEAM, CROD, CONROD): where they lie, their sections and their mass.

Everything is in the deck's units and basic axes. B is the number of elements.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hullopt.arrays import Bools, Floats, Ints
from hullopt.fea_adapters.nastran.deck import Deck, per_deck
from hullopt.fea_adapters.nastran.entities.beam_properties import (
    SECTION,
    BeamProperties,
    read_sections,
    rod_sections,
)
from hullopt.fea_adapters.nastran.entities.geometry import Grids, Systems, components, read_geometry
from hullopt.fea_adapters.nastran.entities.materials import read_materials
from hullopt.fea_adapters.nastran.entities.tapers import Taper
from hullopt.fea_adapters.nastran.parser.cards import Cards
from hullopt.fea_adapters.nastran.parser.integrity import DEFAULTS, element_properties

LINE_CARDS = ("CBAR", "CBEAM", "CROD", "CONROD")
_OFFSET_CODES = ("", "GGG", "BGG", "GGO", "BGO", "GOG", "BOG", "GOO", "BOO")


@dataclass(frozen=True, eq=False)
class LineElements:
    """The elements of one card, in file order."""

    cards: Cards
    nodes: Ints  # (B, 2) rows of the grids
    offsets: Floats  # (B, 2, 3) from each grid to that end of the element's axis
    length: Floats  # (B,) between those ends
    axes: Floats  # (B, 3, 3) the rows are the element's x, y and z
    pins: Bools  # (B, 12) released directions at ends A and B, in element axes
    section: np.ndarray  # (B,) of sections.SECTION
    material: Floats  # (B, 3) E, G and density; NaN unless it is a MAT1
    properties: Ints  # (B,) ids; a CONROD is its own property
    tapers: dict[int, Taper]  # by property

    def tapered(self, rows: Ints | slice) -> Iterator[tuple[Ints, Taper]]:
        """Each taper among these rows, after the positions within them of the elements that have it."""
        properties = self.properties[rows]
        for pid in sorted(self.tapers.keys() & set(properties.tolist())):
            yield np.flatnonzero(properties == pid), self.tapers[pid]

    def end_centroids(self, rows: Ints | slice) -> Floats:
        """(n, 2, 2) y and z of the centroid at both ends of these elements."""
        centroids = np.repeat(self.section["centroid"][rows, None], 2, axis=1)
        for members, taper in self.tapered(rows):
            centroids[members] = taper.sections["centroid"][[0, -1]]
        return centroids

    @property
    def mass(self) -> Floats:
        """(B,) with non-structural mass; NaN where the section or material is unknown."""
        return (self.material[:, 2] * self.section["area"] + self.section["nsm"]) * self.length

    @property
    def mass_shares(self) -> Floats:
        """(B, 2) the shares of the mass at both ends that keep its centre in place."""
        area, nsm = self.section["first_moment"].T
        moment = (self.material[:, 2] * area + nsm) * self.length
        shift = np.divide(moment, self.mass, out=np.zeros_like(moment), where=self.mass > 0)
        return np.column_stack([0.5 - shift, 0.5 + shift])

    @property
    def mass_offsets(self) -> Floats:
        """(B, 2, 3) from each grid to that end of the line of mass."""
        mass = self.mass
        added = self.section["nsm"] * self.length
        share = np.divide(added, mass, out=np.zeros_like(mass), where=mass > 0)[:, None]
        centre = (1 - share) * self.section["centroid"] + share * self.section["nsm_centre"]
        return self.offsets + np.einsum("bi,bij->bj", centre, self.axes[:, 1:])[:, None]


@dataclass(frozen=True, eq=False)
class LineMasses:
    nodes: Ints  # (B, 2) GRID ids
    mass: Floats  # (B,) without WTMASS; zero where it is unknown
    centre: Floats  # (B, 3)
    notes: tuple[str, ...]  # what could not be weighed


def read_lines(deck: Deck, smallest: bool = False) -> list[LineElements]:
    """One entry for each kind of line element that the deck has; `smallest` is as for read_sections."""
    names = [name for name in LINE_CARDS if name in deck]
    return [_read(deck, deck[name], read_sections(deck, name, smallest)) for name in names]


def line_properties(deck: Deck, name: str) -> Ints:
    """The property of each element of one name, with the default of BAROR or BEAMOR."""
    if name == "CONROD":
        return deck[name].ints(0)
    return element_properties(deck[name], deck[DEFAULTS.get(name, "")])


@per_deck
def line_ids(deck: Deck) -> Ints:
    """The ids of all bars, beams, rods and tubes, ascending."""
    return np.unique(np.concatenate([deck[name].ints(0) for name in (*LINE_CARDS, "CTUBE")]))


def read_tubes(deck: Deck) -> LineElements:
    """The CTUBE elements, as rods with a tube's area and inertia."""
    cards = deck["PTUBE"].take(np.argsort(deck["PTUBE"].ints(0)))
    outer, inner = tube_radii(cards).T
    table = np.zeros(len(cards), SECTION)
    table["id"] = cards.ints(0)
    table["material"] = cards.ints(1)
    table["area"] = np.pi * (outer**2 - inner**2)
    table["torsion"] = np.pi / 2 * (outer**4 - inner**4)
    table["inertia"][:, :2] = table["torsion"][:, None] / 2
    table["nsm"] = cards.reals(4, default=0.0)
    return _read(deck, deck["CTUBE"], BeamProperties(table, {}, {}))


def tube_radii(cards: Cards) -> Floats:
    """(n, 2) the outer and inner radii of PTUBE cards, at the smaller end. Without a wall they are solid."""
    diameter = cards.reals(2)
    other = cards.reals(5, default=0.0)
    outer = np.where(other > 0, np.minimum(diameter, other), diameter) / 2
    wall = cards.reals(3, default=0.0)
    cards.refuse((outer <= 0) | (wall < 0) | (wall > outer), "OD must be positive, and T at most half of it")
    return np.column_stack([outer, np.where(wall > 0, outer - wall, 0.0)])


def line_masses(deck: Deck) -> LineMasses:
    grids, _ = read_geometry(deck)
    nodes = [np.zeros((0, 2), int)]
    mass = [np.zeros(0)]
    centre = [np.zeros((0, 3))]
    notes = []
    for lines in read_lines(deck):
        for unweighed, why in (
            (np.isnan(lines.mass), "section or material hullopt does not read"),
            ((lines.mass == 0) & (lines.section["area"] > 0), "material has no density"),
        ):
            if unweighed.any():
                first = lines.cards.where(int(unweighed.argmax()))
                notes.append(f"{unweighed.sum()} {lines.cards.name} whose {why} (first at {first})")
        nodes.append(grids.ids[lines.nodes])
        mass.append(np.nan_to_num(lines.mass))
        centre.append(np.einsum("be,bei->bi", lines.mass_shares, grids.xyz[lines.nodes] + lines.mass_offsets))
    return LineMasses(np.concatenate(nodes), np.concatenate(mass), np.concatenate(centre), tuple(notes))


def orientation(
    cards: Cards, grids: Grids, first: Ints, vector_axes: Floats, defaults: Cards | None = None
) -> Floats:
    """(B, 3) the vector of fields X1 to X3, given in `vector_axes`, or from grid row `first` to G0.

    Blank fields take the values of `defaults`, a BAROR or BEAMOR.
    """
    target = _orientation_grids(cards, grids)
    fallback = np.zeros(3)
    if defaults:
        default_target = _orientation_grids(defaults, grids)[0]
        target[cards.blank(range(4, 7)).all(axis=1)] = default_target
        if default_target < 0:
            fallback = defaults.reals(range(4, 7), default=0.0)[0]
    vector = np.einsum("bi,bij->bj", cards.reals(range(4, 7), default=fallback), vector_axes)
    by_grid = target >= 0
    vector[by_grid] = grids.xyz[target[by_grid]] - grids.xyz[first[by_grid]]
    return vector


def _orientation_grids(cards: Cards, grids: Grids) -> Ints:
    """The row of each card's G0, or −1. A whole number above 0 is a grid, even if zeros follow it."""
    by_grid = cards.is_int(4)
    by_grid[by_grid] = cards.take(by_grid).ints(4) > 0
    pointing = cards.take(by_grid)
    pointing.refuse(
        pointing.reals([5, 6], default=0.0) != 0,
        "a whole number in field 6 names a grid (G0), but a vector goes on; give X1 a decimal point",
    )
    rows = np.full(len(cards), -1)
    rows[by_grid] = grids.rows(pointing.ints(4), pointing)
    return rows


def line_axes(cards: Cards, along: Floats, vector: Floats) -> Floats:
    """(B, 3, 3) rows x along the element, y towards `vector`, and z."""
    length = np.linalg.norm(along, axis=1, keepdims=True)
    cards.refuse(length[:, 0] == 0, "its two ends coincide")
    x = along / length
    z = np.cross(x, vector)
    size = np.linalg.norm(z, axis=1, keepdims=True)
    cards.refuse(
        size[:, 0] <= 1e-8 * np.linalg.norm(vector, axis=1),
        "its orientation vector is missing or runs along the element; give one that points across it, "
        "with decimal points, as a whole number in field 6 names a grid (G0)",
    )
    z = z / size
    return np.stack([x, np.cross(z, x), z], axis=1)


def any_normal(along: Floats) -> Floats:
    """(B, 3) a vector across each element, for those whose orientation does not matter."""
    return np.eye(3)[np.abs(along).argmin(axis=1)]


def _read(deck: Deck, cards: Cards, sections: BeamProperties) -> LineElements:
    grids, systems = read_geometry(deck)
    properties = line_properties(deck, cards.name)
    if cards.name == "CONROD":
        nodes = grids.rows(cards.ints([1, 2]), cards)
        section = rod_sections(cards, 3)
    else:
        nodes = grids.rows(cards.ints([2, 3]), cards)
        unknown = np.zeros(1, SECTION)
        unknown["area"] = np.nan
        section = np.concatenate([sections.table, unknown])[_rows_or_last(sections.table["id"], properties)]
    along = grids.xyz[nodes[:, 1]] - grids.xyz[nodes[:, 0]]
    offsets: Floats = np.zeros((len(cards), 2, 3))
    pins = np.zeros((len(cards), 12), bool)
    vector = any_normal(along)
    if cards.name in DEFAULTS:
        vector, frames = _placement(cards, deck[DEFAULTS[cards.name]], grids, systems, nodes)
        offsets = np.einsum(
            "bei,ebij->bej", cards.reals(range(10, 16), default=0.0).reshape(-1, 2, 3), frames
        )
        pins = np.hstack([components(cards, 8), components(cards, 9)])
    along = along + offsets[:, 1] - offsets[:, 0]
    materials = read_materials(deck)
    constants = np.vstack(
        [np.column_stack([materials.youngs, materials.shear, materials.density]), [np.nan] * 3]
    )
    material = constants[_rows_or_last(materials.ids, section["material"])]
    axes = line_axes(cards, along, vector)
    length = np.linalg.norm(along, axis=1)
    return LineElements(
        cards, nodes, offsets, length, axes, pins, section, material, properties, sections.tapers
    )


def _rows_or_last(ascending: Ints, wanted: Ints) -> Ints:
    return np.where(np.isin(wanted, ascending), np.searchsorted(ascending, wanted), -1)


def offset_axes(deck: Deck, cards: Cards) -> Floats:
    """(2, B, 3, 3) as rows, the axes in which CBAR or CBEAM cards give the offset of each end."""
    grids, systems = read_geometry(deck)
    nodes = grids.rows(cards.ints([2, 3]), cards)
    return _placement(cards, deck[DEFAULTS[cards.name]], grids, systems, nodes)[1]


def _placement(
    cards: Cards, defaults: Cards, grids: Grids, systems: Systems, nodes: Ints
) -> tuple[Floats, Floats]:
    """The orientation vectors (B, 3), and the axes of the offsets (2, B, 3, 3), as OFFT names them."""
    code = cards.texts(7)
    if defaults:
        code = np.where(code == "", defaults.texts(7)[0], code)
    twist = np.isin(code, _OFFSET_CODES, invert=True)
    if twist.any():
        for table in (cards, defaults):  # a number here is a built-in twist; anything else is a mistake
            table.take(np.isin(table.texts(7), _OFFSET_CODES, invert=True)).reals(7)
    letters = np.where(twist, "", code).astype("U3").view("U1").reshape(-1, 3)
    own = [systems.axes(grids.cd[end], grids.xyz[end]) for end in nodes.T]
    vector_axes = np.where(letters[:, :1, None] == "B", np.eye(3), own[0])
    vector = orientation(cards, grids, nodes[:, 0], vector_axes, defaults)
    frames = np.array(own)
    for end, axes in enumerate(frames):
        local = letters[:, end + 1] == "O"
        along = grids.xyz[nodes[local, 1]] - grids.xyz[nodes[local, 0]]
        axes[local] = line_axes(cards.take(local), along, vector[local])
    return vector, frames
