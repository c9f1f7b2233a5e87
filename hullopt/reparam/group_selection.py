"""Which (section, thickness) groups should exist under the parameter budget: a facility-location problem.

Shapes: P patches, K thicknesses, S sections.
"""

from collections.abc import Iterator

import numpy as np

from hullopt.arrays import Bools, Floats, Ints
from hullopt.structure.compiled import compiled


def open_groups(cost: Floats, section: Ints, budget: int, thicknesses: float = np.inf) -> Bools:
    """(S, K) at most `budget` groups, one or more a section, with the least Σ_p min_{k open} cost[p, k].

    Exact where each patch's cost falls and then rises with thickness; otherwise no swap of one group helps.
    Where the groups would use more than so many different `thicknesses`, those are chosen first.
    """
    opened = _open_groups(cost, section, budget)
    if opened.any(axis=0).sum() <= thicknesses:
        return opened
    ordered = _open_groups(cost, np.zeros_like(section), int(thicknesses))[0]
    within = np.where(ordered, cost, np.inf)
    # A section that allows none of them keeps its own, and the limit is missed.
    return _open_groups(
        np.where(np.isfinite(within).any(axis=1, keepdims=True), within, cost), section, budget
    )


def gradual_groups(cost: Floats, section: Ints, budget: int, thinnest_beside: Ints) -> Bools:
    """As `open_groups`, but each of a section's thicknesses may butt against the next thinner one."""
    return _open_groups(cost, section, budget, thinnest_beside)


def _open_groups(cost: Floats, section: Ints, budget: int, thinnest_beside: Ints | None = None) -> Bools:
    sections = int(section.max()) + 1
    spare = max(budget - sections, 0)
    ladders = [_ladder(cost[section == s], spare + 1, thinnest_beside) for s in range(sections)]
    # plans[b]: the least total, and each section's rung, that spends b groups beyond the first of each.
    plans: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}
    for ladder in ladders:
        grown: dict[int, tuple[float, tuple[int, ...]]] = {}
        for spent, (total, rungs) in plans.items():
            for rung, (value, _) in enumerate(ladder[: spare - spent + 1]):
                if spent + rung not in grown or total + value < grown[spent + rung][0]:
                    grown[spent + rung] = (total + value, (*rungs, rung))
        plans = grown
    opened = np.zeros((sections, cost.shape[1]), dtype=bool)
    for s, rung in enumerate(min(plans.values())[1]):
        opened[s, ladders[s][rung][1]] = True
    return opened


def _ladder(cost: Floats, most: int, thinnest_beside: Ints | None) -> list[tuple[float, list[int]]]:
    """The total and the thicknesses of a good set of 1, 2, ... `most` groups for one section's patches."""
    allowed = np.flatnonzero(np.isfinite(cost).any(axis=0))
    # A closed option is dear rather than infinite, so that sets which strand some patch can be compared.
    regret = np.minimum(cost[:, allowed] - cost.min(axis=1, keepdims=True), 1e12, order="C")
    wanted = len(np.unique(regret.argmin(axis=1)))
    if thinnest_beside is not None:
        apart = allowed[:, None] < thinnest_beside[allowed]
        sets = _bracketing_sets(regret, min(most, wanted + 2, len(allowed)), apart)
        return [(float(regret[:, one].min(axis=1).sum()), allowed[one].tolist()) for one in sets]
    swapped = (_swap(regret, np.array(chosen)) for chosen in _bracketing_sets(regret, min(most, wanted)))
    return [(total, allowed[chosen].tolist()) for total, chosen in swapped]


def _bracketing_sets(regret: Floats, most: int, apart: Bools | None = None) -> Iterator[list[int]]:
    """The best set of each size when a patch takes the open thickness next above or below its favourite.

    Thicknesses that are too far `apart` (K, K) do not follow one another.
    """
    options = regret.shape[1]
    home = regret.argmin(axis=1)
    order = np.arange(options)
    between = _brackets(regret, home)
    if apart is not None:
        between[apart] = np.inf
    # sets[k]: the best set so far whose thickest plate is k; total[k]: what the patches up to k pay for it.
    total = (regret * (home[:, None] <= order)).sum(axis=0)
    sets = [[k] for k in range(options)]
    above = (regret * (home[:, None] > order)).sum(axis=0)
    for _ in range(most):
        yield sets[int((total + above).argmin())]
        extended = total[:, None] + between
        total = extended.min(axis=0)
        sets = [[*sets[low], k] for k, low in enumerate(extended.argmin(axis=0))]


@compiled
def _brackets(regret: Floats, home: Ints) -> Floats:
    """(K, K) what the patches whose favourite is above `low`, and at most `high`, pay for one of the two."""
    options = regret.shape[1]
    between = np.full((options, options), np.inf)
    for low in range(options):
        between[low, low + 1 :] = 0.0
        for patch in range(len(home)):
            if home[patch] > low:
                for high in range(home[patch], options):
                    between[low, high] += min(regret[patch, low], regret[patch, high])
    return between


@compiled
def _swap(regret: Floats, chosen: Ints) -> tuple[float, Ints]:
    """The total and the thicknesses, once no exchange of one of them for another helps."""
    chosen = chosen.copy()
    total = _totals_with(regret, chosen, 0)[chosen[0]]
    unchanged = 0
    turn = 0
    while unchanged < len(chosen):
        totals = _totals_with(regret, chosen, turn)
        best = totals.argmin()
        unchanged += 1
        if totals[best] < total * (1 - 1e-9):
            total = totals[best]
            chosen[turn] = best
            unchanged = 0
        turn = (turn + 1) % len(chosen)
    return total, chosen


@compiled
def _totals_with(regret: Floats, chosen: Ints, place: int) -> Floats:
    """(K,) the total regret with each thickness in this `place` of the chosen ones."""
    totals = np.zeros(regret.shape[1])
    for patch in range(len(regret)):
        least = np.inf
        for other in range(len(chosen)):
            if other != place:
                least = min(least, regret[patch, chosen[other]])
        for k in range(len(totals)):
            totals[k] += min(least, regret[patch, k])
    return totals
