"""Choose one option for each item at least cost, under a few shared limits.

Shapes: P items, K options, M limits. The limits are priced, which lets every item choose alone; only
the items left undecided at those prices go to an integer programme.
"""

import logging
from dataclasses import dataclass, replace

import numpy as np

from hullopt.arrays import Floats, Ints
from hullopt.optim.discrete.ilp import choose
from hullopt.reparam.cutting_planes import CuttingPlanes, Unsolved

log = logging.getLogger(__name__)

# These only bound the time of one integer programme: twice as much finds no lighter ship.
UNDECIDED = 60  # items that the integer programme settles
OPTIONS = 180  # shared among those
NODES = 50  # its budget, counted so that the result does not depend on the machine


@dataclass(frozen=True, eq=False)
class Allocation:
    """Minimise Σ cost[p, k_p] subject to Σ use[m, p, k_p] ≤ room[m].

    Where no choice meets the limits, a unit of excess costs `ceiling`, so there is always an answer.
    """

    cost: Floats  # (P, K), infinite where an option is closed
    use: Floats  # (M, P, K)
    room: Floats  # (M,)
    ceiling: Floats  # (M,) the highest price of each limit

    def priced(self, prices: Floats) -> Floats:
        """(P, K) the cost of each option, with what it uses of the limits."""
        return self.cost + np.tensordot(prices, self.use, axes=1)

    def totals(self, choice: Ints) -> tuple[float, Floats]:
        """The cost of a choice (P,), and how far it is over each limit (negative within it)."""
        items = np.arange(len(choice))
        return float(self.cost[items, choice].sum()), self.use[:, items, choice].sum(axis=1) - self.room

    def value(self, choice: Ints) -> float:
        cost, over = self.totals(choice)
        return cost + float(self.ceiling @ np.maximum(over, 0))

    def only(self, allowed: np.ndarray) -> "Allocation":
        return replace(self, cost=np.where(allowed, self.cost, np.inf))


def find_prices(problem: Allocation, guess: Floats | None = None) -> Floats:
    """The prices (M,) that maximise the Lagrangian bound, by Kelley's cutting planes.

    The first cuts are made about the guess, which saves most of the linear programmes.
    """
    limits = len(problem.room)
    centre = np.zeros(limits) if guess is None else np.minimum(guess, problem.ceiling)
    steps = [1 + step * row for step in (0.3, -0.3, 0.05, -0.05) for row in np.eye(limits)[centre > 0]]
    trials = [centre, *(np.minimum(centre * step, problem.ceiling) for step in steps)]
    best = centre
    bound = -np.inf
    planes = CuttingPlanes(limits)
    for _ in range(150):
        for prices in trials:
            cost, over = problem.totals(problem.priced(prices).argmin(axis=1))
            if cost + prices @ over > bound:
                best = prices
                bound = cost + float(prices @ over)
            planes.add(cost, over * problem.ceiling)
        try:
            shares, gap = planes.highest(bound)
        except Unsolved as error:  # it always has a solution, and the best prices so far are still usable
            log.warning("The linear solver failed while pricing the limits: %s", error)
            break
        if gap <= 1e-5 * abs(bound):
            break
        trials = [shares * problem.ceiling]
    return best


def allocate(problem: Allocation, prices: Floats) -> Ints:
    """Each item's option (P,). Exact for small problems, and within a few items of exact for large ones."""
    priced = problem.priced(prices)
    choice = priced.argmin(axis=1)
    regret = priced - priced.min(axis=1, keepdims=True)
    # Many alike items can tie at the prices; each pass settles another handful of them.
    for _ in range(20):
        better = _settle(problem, choice, regret)
        if problem.value(better) >= problem.value(choice):
            break
        choice = better
        if len(choice) <= UNDECIDED or (problem.totals(choice)[1] <= 0).all():
            break
    return choice


def _settle(problem: Allocation, choice: Ints, regret: Floats) -> Ints:
    """Choose again for the items that can change at least regret, preferring those that relieve a limit."""
    everyone = np.arange(len(choice))
    over = problem.totals(choice)[1]
    change = problem.use - problem.use[:, everyone, choice][:, :, None]
    other = np.where(np.arange(regret.shape[1]) == choice[:, None], np.inf, regret)
    relief = -np.tensordot(problem.ceiling * (over > 0), change, axes=1)
    by_relief = np.divide(other, relief, out=np.full(other.shape, np.inf), where=relief > 0)
    items = everyone
    if len(choice) > UNDECIDED:
        picks = [np.argsort(key.min(axis=1), kind="stable")[: UNDECIDED // 2] for key in (other, by_relief)]
        items = np.unique(np.concatenate(picks))
    most = OPTIONS // len(items)
    options = [_shortlist(regret[item], choice[item], most) for item in items]
    # Each row is scaled to its largest entry, and kept further from its limit than the solver's tolerance.
    loads = [change[:, item, kept] for item, kept in zip(items, options, strict=True)]
    scale = np.abs(np.hstack(loads)).max(axis=1) + 1e-3 / problem.ceiling
    room = -over / scale - 1e-5 * (np.abs(over) > 0)
    # If the limits cannot all be met, those now missed are paid for instead.
    for hard in (np.ones(len(over), dtype=bool), over <= 0):
        costs = [
            problem.cost[item, kept] - problem.cost[item, choice[item]] + (problem.ceiling * ~hard) @ load
            for item, kept, load in zip(items, options, loads, strict=True)
        ]
        picked = choose(costs, [(load / scale[:, None])[hard] for load in loads], room[hard], NODES)
        if picked is not None:
            settled = choice.copy()
            settled[items] = [kept[pick] for kept, pick in zip(options, picked, strict=True)]
            return settled
    return choice


def _shortlist(regret: Floats, current: int, most: int) -> Ints:
    """An item's open options of least regret, and the one that it has."""
    order = np.argsort(regret, kind="stable")[:most]
    return np.union1d(order[np.isfinite(regret[order])], [current])
