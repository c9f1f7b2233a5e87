"""When a batch gets a new factor, and whose."""

import numpy as np

from hullopt.pipeline.execution.reanalysis_plan import plan_bases
from hullopt.pipeline.problem import Solve
from hullopt.pipeline.storage.history import History
from hullopt.pipeline.storage.solution_store import design_name


def design(thick):
    """Of 100 plates, so many are thick. Two designs differ in as many plates as their numbers do."""
    return np.where(np.arange(100) < thick, 10.0, 5.0), None


def references(solved, batch, steps):
    """The first of the solved designs lent its factor to the others, which took so many steps each."""
    history = History()
    for number, thick in enumerate(solved, 1):
        solve = Solve(number, "curve", design(thick)[0], {}, 2, 2)
        history.solves.append(solve)
        history.by_name[design_name(*design(thick))] = solve
        history.entries.append({"reanalysis": {"reference": 1, "steps": steps, "own_factor": number == 1}})
    bases = plan_bases(history, list(map(design, batch)), lambda _: True)
    return {basis.reference and solved[basis.reference - 1] for basis in bases.values()}


def test_a_factor_that_serves_is_kept():
    assert references([0, 40, 50, 60], [41, 51, 61], steps=7) == {0}


def test_the_new_reference_lies_amid_the_batch():
    assert references([0, 40, 50, 60], [41, 51, 61], steps=20) == {50}


def test_a_spread_batch_keeps_a_reference_that_is_nearly_as_central_as_any():
    assert references([48, 10, 50, 90], [11, 51, 91], steps=20) == {48}


def test_a_single_design_takes_its_own_factor():
    assert references([48, 10, 50, 90], [51], steps=20) == {None}


def test_the_reference_may_be_in_the_batch():
    assert references([48, 10, 50, 90], [11, 48, 91], steps=20) == {48}
