"""The time that a long solve has left: the cost laws, scaled by how long its parts have taken here."""

import time
from typing import NamedTuple

from hullopt.fea_adapters.builtin.cost import estimate
from hullopt.fea_adapters.nastran.deck import Deck
from hullopt.fea_adapters.progress import SolveProgress, announce

_LONG_FROM = 200_000  # unknowns: a smaller model is solved in a few seconds, and announces nothing


class _Part(NamedTuple):
    activity: str
    began: float  # on time.monotonic()
    seconds: float  # expected


class Countdown:
    def __init__(self, deck: Deck) -> None:
        self._cost = estimate(deck)
        self._silent = self._cost.unknowns < _LONG_FROM
        self._part: _Part | None = None  # the one under way
        # Seconds taken and expected, in sums that favour the latest parts.
        self._taken = 1.0
        self._foreseen = 1.0

    def setting_up(self) -> None:
        if not self._silent:
            cost = self._cost
            assembly = cost.assembly_seconds
            self._begin("setting up", cost.set_up_seconds + assembly, cost.seconds - assembly)

    def assembling(self, iterating: bool, ordering: bool) -> None:
        """This part lasts until the first step has been made, or else until the factorisation begins."""
        if not self._silent and not (self._part and self._part.activity == "setting up"):
            cost = self._cost
            whole = cost.reanalysis_seconds if iterating else cost.seconds
            seconds = cost.assembly_seconds + iterating * cost.step_seconds
            self._begin("assembling", seconds + ordering * cost.ordering_seconds, whole - seconds)

    def factorising(self) -> None:
        if not self._silent:
            cost = self._cost
            self._begin("factorising", cost.factor_seconds / cost.groups, cost.seconds - cost.factor_seconds)

    def stepped(self, step: int, steps_left: float) -> None:
        if not self._silent:
            each = self._cost.step_seconds / self._cost.groups
            self._begin(f"step {step + 1}", each, (steps_left - 1) * each)

    def reset(self) -> None:
        """Before a solve: the time since the last one says nothing of the solver's speed."""
        self._part = None

    def _begin(self, activity: str, seconds: float, seconds_after: float) -> None:
        now = time.monotonic()
        if self._part:
            self._taken = self._taken / 2 + now - self._part.began
            self._foreseen = self._foreseen / 2 + self._part.seconds
        self._part = _Part(activity, now, seconds)
        announce(SolveProgress(activity, (seconds + seconds_after) * self._taken / self._foreseen))
