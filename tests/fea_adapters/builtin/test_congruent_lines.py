"""Bars share a stiffness only where it is the same."""

import numpy as np
import pytest

from hullopt.fea_adapters.builtin.elements import congruent_lines
from hullopt.fea_adapters.builtin.elements.beam import beams
from hullopt.fea_adapters.nastran.entities.line_elements import read_lines
from tests.fea_adapters.builtin.models import Model


def scattered_bars(seed):
    """Each of five traits takes one of two values. Returns the bars, and how many kinds there are."""
    model = Model().card("PBAR", 2, 1, 900.0, 4e5, 1e5, 6e4).card("PBAR", 3, 1, 900.0, 4e5, 2e5, 6e4)
    traits = np.random.default_rng(seed).integers(2, size=(80, 5)).tolist()
    for place, (longer, turned, other, pinned, offset) in enumerate(traits):
        ends = [model.grid(0, 64 * place, 0), model.grid(512 + 512 * longer, 64 * place, 0)]
        more = [None, "6" if pinned else None, None, 0.0, 0.0, 32.0 * offset]
        model.bars(ends, pid=2 + other, vector=(0.0, 1.0, float(turned)), more=more)
    return read_lines(model.hold(1).deck())[0], len(set(map(tuple, traits)))


@pytest.mark.parametrize("seed", range(3))
def test_each_kind_of_bar_is_worked_out_once(seed):
    lines, kinds = scattered_bars(seed)
    example, example_of = congruent_lines.congruent(lines)
    assert len(example) == kinds
    assert np.array_equal(beams(lines, example).stiffness[example_of], beams(lines, slice(None)).stiffness)


def test_bars_with_the_same_hash_are_still_told_apart(monkeypatch):
    monkeypatch.setattr(congruent_lines, "_MIX", np.uint64(0))
    lines = scattered_bars(0)[0]
    example, example_of = congruent_lines.congruent(lines)
    assert np.array_equal(beams(lines, example).stiffness[example_of], beams(lines, slice(None)).stiffness)
