"""What a check asks of each of its members, and what they offer."""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from hullopt.arrays import Bools, Floats, Ints

CHECKS = (
    "minimum thickness",
    "slenderness",
    "plate pressure",
    "stiffener modulus",
    "stiffener shear",
    "yield",
    "plate buckling",
    "stiffener buckling",
    "pillar buckling",
    "hull girder",
)
# These follow from no load, so `limits.utilisation` leaves no margin on them.
PRESCRIPTIVE = ("minimum thickness", "slenderness", "hull girder")
MOST_UTILISATION = 999.0  # stands for a member that no size would save under its present stress
NO_CASE = -1

Table = TypeVar("Table")


@dataclass(frozen=True, eq=False)
class Outcome:
    """One check of n items, each in its worst load case."""

    check: str
    unit: str
    required: Floats  # (n,)
    offered: Floats  # (n,)
    case: Ints  # (n,) index of the load case, or NO_CASE

    @classmethod
    def unloaded(cls, check: str, unit: str, required: Floats, offered: Floats) -> "Outcome":
        return cls(check, unit, required, offered, np.full(len(required), NO_CASE))

    @classmethod
    def worst(cls, check: str, unit: str, required: Floats, offered: Floats) -> "Outcome":
        """From arrays that broadcast to (L, n)."""
        required, offered = np.broadcast_arrays(required, offered)
        # fmin, so that a requirement that is no number fails.
        required = np.fmin(required, MOST_UTILISATION * offered)
        case = (required / offered).argmax(axis=0)
        items = np.arange(len(case))
        return cls(check, unit, required[case, items], offered[case, items], case)

    @property
    def utilisation(self) -> Floats:
        # A requirement that is met to the last digit must not fail by rounding.
        return np.round(self.required / self.offered, 9)


def by_load(static: Bools, when_static: float, with_wave: float) -> Floats:
    """(L, 1) a coefficient of each load case."""
    return np.where(static, when_static, with_wave)[:, None]


def sharing(table: Table, other: Table) -> Table:
    """An array or a dataclass of them, with those of the `other` wherever they are equal, to save memory."""
    if isinstance(table, np.ndarray) and isinstance(other, np.ndarray):
        return other if table.dtype == other.dtype and np.array_equal(table, other) else table
    if table is other or not is_dataclass(table):
        return table
    shared = {f.name: sharing(getattr(table, f.name), getattr(other, f.name)) for f in fields(table)}
    return replace(table, **shared)  # type: ignore[type-var]


def take(table: Table, rows: Ints | Bools) -> Table:
    """Some items of a dataclass whose arrays all have the items as their last axis."""
    taken: dict[str, Any] = {}
    for field in fields(table):  # type: ignore[arg-type]
        value = getattr(table, field.name)
        if is_dataclass(value):
            taken[field.name] = take(value, rows)
        elif isinstance(value, np.ndarray):
            taken[field.name] = value[..., rows]
    return replace(table, **taken)  # type: ignore[type-var]
