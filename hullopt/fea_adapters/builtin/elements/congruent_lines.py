"""Line elements that differ only in their place share one stiffness. B elements, S distinct ones."""

from collections.abc import Iterator

import numpy as np

from hullopt.arrays import Ints
from hullopt.fea_adapters.nastran.entities.line_elements import LineElements

_MIX = np.uint64(0x9E3779B97F4A7C15)  # odd, so that multiplying by it loses nothing


def congruent(lines: LineElements) -> tuple[Ints, Ints]:
    """(S,) one element of each set that is equal to the last bit, and (B,) the set of every element."""
    # A hash sorts faster than whole rows, and the comparison after it catches any collision.
    key = np.zeros(len(lines.nodes), np.uint64)
    for column in _columns(lines):
        key ^= column
        key *= _MIX
        key ^= key >> np.uint64(32)
    _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
    like = first[inverse]
    for column in _columns(lines):
        unlike = np.flatnonzero(column != column[like])
        like[unlike] = unlike
    example, example_of = np.unique(like, return_inverse=True)
    return example, example_of


def _columns(lines: LineElements) -> Iterator[Ints]:
    """The bits of all that a stiffness depends on, (B,) at a time. A taper follows from the property."""
    section = lines.section
    numbers = [section[name] for name in ("area", "inertia", "torsion", "shear_area", "centroid")]
    numbers += [lines.length, lines.axes, lines.offsets, lines.material[:, :2], lines.properties]
    for values in (*numbers, lines.pins @ 2.0 ** np.arange(12)):
        for column in values.reshape(len(values), -1).T:
            yield (column + 0.0).view(np.uint64)
