"""Which design's factor a reanalysis uses, and which answer it begins from.

Both follow from the run's record alone, so a solve is the same on any worker and after any interruption.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hullopt.arrays import Floats, Ints
from hullopt.fea_adapters.interface import FACTORISATION_STEPS, Reanalysed
from hullopt.pipeline.problem import Solve
from hullopt.pipeline.storage.history import History
from hullopt.pipeline.storage.solution_store import design_name

NEAR_STEPS = 6  # what a solve takes even with the factor of a design close to it

Design = tuple[Floats, Ints | None]  # plates and profiles


class Basis(NamedTuple):
    """The numbers of two earlier solves."""

    reference: int | None  # None for the design's own factor
    guess: int | None

    def record(self, outcome: Reanalysed | None) -> dict[str, int | bool | None]:
        """As the journal holds it. There are no steps if the design had to be solved directly."""
        return self._asdict() | {
            "steps": outcome and outcome.steps,
            "own_factor": outcome is None or outcome.own_factor,
        }


def plan_bases(
    history: History, designs: Sequence[Design], can_guess_from: Callable[[Solve], bool]
) -> dict[str, Basis]:
    """For a batch of plates and profiles, by their names. Empty if they are to be solved directly."""
    names = {design_name(*design): design for design in designs}
    # A batch that was interrupted finds some of its own solves in the record.
    earlier = [solve for name, solve in history.by_name.items() if name not in names]
    records = {solve.number: history.entries[solve.number - 1].get("reanalysis") for solve in earlier}
    if any(record and record["steps"] is None for record in records.values()):
        return {}  # single precision is too coarse for this model
    reference = None
    lost = 0  # steps that a nearer reference would have saved
    for number, record in records.items():
        if not record:
            continue
        used = number if record["own_factor"] else record["reference"]
        if used != reference:
            reference = used
            lost = 0
        if used != number:
            lost += max(record["steps"] - NEAR_STEPS, 0)
    # Renewing once the loss equals a factorisation never costs more than twice the best choice in hindsight.
    if reference is None or lost >= FACTORISATION_STEPS:
        central = _nearest(earlier, designs) if len(designs) > 1 else None
        if reference is None or central is None:
            reference = central
        else:
            # No one factor suits a widely spread batch, so only a part of the loss would have been saved.
            present, renewed = (_distance(history.solves[n - 1], designs) for n in (reference, central))
            if lost * (present - renewed) >= FACTORISATION_STEPS * present:
                reference = central
    answers = [solve for solve in earlier if can_guess_from(solve)]
    return {name: Basis(reference, _nearest(answers, [design])) for name, design in names.items()}


def _nearest(solves: Sequence[Solve], designs: Sequence[Design]) -> int | None:
    """The solve's number; the latest of equals."""
    if not solves:
        return None
    return min(solves, key=lambda solve: (_distance(solve, designs), -solve.number)).number


def _distance(solve: Solve, designs: Sequence[Design]) -> int:
    """How many plates and profiles differ, in all the designs together."""
    others = 0
    for plates, profiles in designs:
        others += int(np.count_nonzero(solve.design != plates))
        if profiles is not None:
            others += int(np.count_nonzero(solve.profiles != profiles))
    return others
