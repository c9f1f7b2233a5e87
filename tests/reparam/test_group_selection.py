"""Groups in small steps."""

import numpy as np
import pytest

from hullopt.reparam.group_selection import gradual_groups, open_groups


def test_gradual_groups_bridge_a_step_that_is_too_large():
    plates = np.array([5.0, 7, 10, 14])
    wanted = np.array([5] * 20 + [7, 14])
    cost = np.where(plates >= wanted[:, None], plates, 1e6)
    section = np.zeros(len(wanted), int)
    thinnest_beside = np.searchsorted(plates, plates / 2)
    assert plates[open_groups(cost, section, 2)[0]].tolist() == [5, 14]
    assert plates[gradual_groups(cost, section, 2, thinnest_beside)[0]].tolist() == [7, 14]
    assert plates[gradual_groups(cost, section, 3, thinnest_beside)[0]].tolist() == [5, 7, 14]


@pytest.mark.parametrize("seed", range(20))
def test_no_swap_of_one_group_helps(seed):
    rng = np.random.default_rng(seed)
    cost = rng.random((30, 9))
    groups = 1 + seed % 4
    chosen = np.flatnonzero(open_groups(cost, np.zeros(30, int), groups)[0])
    assert len(chosen) == groups
    total = cost[:, chosen].min(axis=1).sum()
    for place, other in np.ndindex(groups, 9):
        assert cost[:, [*np.delete(chosen, place), other]].min(axis=1).sum() >= total * (1 - 1e-8)
