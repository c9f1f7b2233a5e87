"""The master problem of Kelley's method: the highest point under some planes, over the unit cube."""

import highspy
import numpy as np

from hullopt.arrays import Floats


class Unsolved(Exception):
    """The linear solver failed."""


class CuttingPlanes:
    """A run solves thousands of these tiny programmes, and SciPy's set-up would take most of their time."""

    def __init__(self, size: int) -> None:
        self._columns = np.arange(size + 1, dtype=np.int32)  # the point, and then its height
        self._heights: list[float] = []
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.addVars(size + 1, np.append(np.zeros(size), -np.inf), np.append(np.ones(size), np.inf))
        self._highs.changeColCost(size, -1.0)

    def add(self, height: float, slope: Floats) -> None:
        """The plane with this height at the origin."""
        self._heights.append(height)
        self._highs.addRow(-np.inf, np.inf, len(self._columns), self._columns, np.append(-slope, 1.0))

    def highest(self, datum: float) -> tuple[Floats, float]:
        """The point, and its height above a datum that is near enough to keep the digits."""
        highs = self._highs
        for row, height in enumerate(self._heights):
            highs.changeRowBounds(row, -np.inf, height - datum)
        highs.clearSolver()
        highs.run()
        status = highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise Unsolved(highs.modelStatusToString(status))
        *point, height = highs.getSolution().col_value
        return np.array(point), height
