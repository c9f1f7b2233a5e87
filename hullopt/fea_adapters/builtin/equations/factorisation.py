"""Sparse symmetric equations, given by their lower triangle. The only module that knows of rslab.

Sums over all unknowns use einsum, since a threaded BLAS would split them by the number of threads.
"""

import ctypes
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import rslab
import scipy.sparse as sp

from hullopt.arrays import Floats, Ints

Inverse = Callable[[Floats], Floats]  # (n, L) → (n, L)

# Nested dissection takes ten times as long as minimum fill to find, and beats it only on large factors.
_DISSECT_FLOPS = 1e11
_DISSECT_UNKNOWNS = 500_000
_NODE_DISSECTION: dict[str, Any] = {"ordering": "metis", "nd_leaf_size": 30, "nd_max_imbalance": 0.4}
# A factor is kept in single precision, and conjugate gradients restore the rest, where it is large or where
# the arithmetic saved pays for the extra passes over it.
_SINGLE_ENTRIES = 150_000_000
_SINGLE_FLOPS_AN_ENTRY = 1300
_LAST_STEP = 1e-6  # in the energy norm, of the solution; what such a step leaves is a thousandth of that
_MOST_STEPS = 30


class Singular(Exception):
    """The matrix is not positive definite."""


def factoriser(pattern: sp.csc_array) -> Callable[[sp.csc_array], Inverse]:
    """Order the unknowns once. The result factorises any matrix with that pattern, or raises Singular."""
    threads = cores()
    orderings = []
    if pattern.shape[0] < _DISSECT_UNKNOWNS:
        orderings.append(rslab.analyze(pattern, path="ldlt", ordering="amf", threads=threads))
    if not orderings or orderings[0].estimate_memory()["factor_flops"] > _DISSECT_FLOPS:
        orderings.append(rslab.analyze(pattern, path="ldlt", ordering="metis", threads=threads))
    symbolic = min(orderings, key=lambda ordering: ordering.factor_nnz)
    entries = symbolic.factor_nnz
    flops = symbolic.estimate_memory()["factor_flops"]
    single = entries > _SINGLE_ENTRIES or flops > _SINGLE_FLOPS_AN_ENTRY * entries
    direct = partial(_inverse, symbolic)

    def factorise(lower: sp.csc_array) -> Inverse:
        return _MixedPrecision(lower, direct) if single else direct(lower.data)

    return factorise


class RoughInverse:
    """A factor in single precision that is to be kept, and so holds no more than it must."""

    def __init__(self, lower: sp.csc_array, node: Ints, on_ordered: Callable[[], None]) -> None:
        """`node` (n,) is that of each unknown. Raises Singular."""
        from hullopt.fea_adapters.builtin.equations.node_blocks import in_node_blocks  # with the compiler

        if not len(node):
            raise Singular("there are no unknowns")
        lower = in_node_blocks(lower, node)
        symbolic = rslab.analyze(lower, path="ldlt", threads=cores(), **_NODE_DISSECTION)
        values = lower.data
        del lower  # the factor needs the room
        return_freed_memory()
        on_ordered()
        self.entries: int = symbolic.factor_nnz
        self._inverse = _inverse(symbolic, values)

    def __call__(self, loads: Floats) -> Floats:
        if loads.shape[1] != 2:
            return self._inverse(loads)
        # rslab takes as long over any small block as over three single columns.
        return np.hstack([self._inverse(loads[:, :1]), self._inverse(loads[:, 1:])])


def _inverse(symbolic: rslab.LdltSymbolic, values: Floats) -> Inverse:
    try:
        factor = symbolic.factor(values)
    except RuntimeError as error:
        raise Singular(str(error)) from error
    if factor.inertia[0] != factor.n:
        raise Singular("a pivot is not positive")
    return lambda loads: factor.solve_many(np.ascontiguousarray(loads, factor.dtype))


def return_freed_memory() -> None:
    """glibc keeps what has been freed, where neither large allocations nor other threads can use it."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)


def factor_size(pattern: sp.csc_array) -> tuple[float, int]:
    """The arithmetic of factorising a matrix with that pattern in minimum-fill order, and the entries."""
    ordering = rslab.analyze(pattern, path="ldlt", ordering="amf", threads=1)
    return float(ordering.estimate_memory()["factor_flops"]), ordering.factor_nnz


def cores() -> int:
    """The cores that this process may use, or RAYON_NUM_THREADS. More than eight gain little."""
    wanted = os.environ.get("RAYON_NUM_THREADS", "")
    if wanted.isdecimal() and int(wanted):
        return int(wanted)
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)


class _MixedPrecision:
    """Solves to double precision in half the memory, and falls back on a double factor if it cannot."""

    def __init__(self, lower: sp.csc_array, direct: Callable[[Floats], Inverse]) -> None:
        self._lower = lower
        self._direct = direct
        self._rough: Inverse | None = None
        self._exact: Inverse | None = None
        with suppress(Singular):
            self._rough = direct(lower.data.astype(np.float32))

    def __call__(self, loads: Floats) -> Floats:
        if self._rough and (x := refined(self._lower, self._rough, loads)) is not None:
            return x
        self._rough = None
        self._exact = self._exact or self._direct(self._lower.data)
        return self._exact(loads)


def refined(lower: sp.csc_array, rough: Inverse, loads: Floats) -> Floats | None:
    """K⁻¹·loads, preconditioned with a rough inverse; None if it does not converge."""
    x = np.zeros_like(loads)
    direction = np.zeros_like(loads)
    residual = loads.copy()
    energy: Floats = np.zeros(loads.shape[1])
    for _ in range(_MOST_STEPS):
        guess = rough(residual)
        before = energy
        energy = dot(residual, guess)
        direction *= ratio(energy, before)
        direction += guess
        del guess  # these arrays stand beside the factor, so they set the peak of memory
        force = product(lower, direction)
        step = ratio(energy, dot(direction, force))
        if not (step >= 0).all():
            return None
        x += step * direction
        residual -= np.multiply(step, force, out=force)
        del force
        if (step * energy <= _LAST_STEP**2 * dot(x, loads)).all():
            return x
    return None


def ratio(a: Floats, b: Floats) -> Floats:
    """Zero where b is."""
    return np.divide(a, b, out=np.zeros_like(a), where=b != 0)


def dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("ni,ni->i", a, b)


def diagonal(lower: sp.csc_array) -> Floats:
    return lower.data[lower.indptr[:-1]]


def product(lower: sp.csc_array, x: Floats) -> Floats:
    result = lower @ x
    result += lower.T @ x
    result -= diagonal(lower)[:, None] * x
    return result


def gram(a: Floats, b: Floats) -> Floats:
    """aᵀ·b"""
    return np.einsum("ni,nj->ij", a, b)


def solution_error(lower: sp.csc_array, x: Floats, loads: Floats) -> float:
    """The largest over the columns of two measures of the residual r = f − K·x.

    xᵀr / xᵀf (Nastran's epsilon) estimates the relative error of the answer, and grows with ill-conditioning.
    |r| / |x|, with K scaled to a unit diagonal, is tiny after any sound factorisation, so it counts a
    millionfold.
    """
    residual = loads - product(lower, x)
    root = np.sqrt(diagonal(lower))[:, None]
    work = dot(x, loads)
    lost = dot(x, residual)
    scaled = np.abs(residual / root).max(axis=0)
    size = np.abs(x * root).max(axis=0)
    loaded = loads.any(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.maximum(np.abs(lost / work), 1e6 * scaled / size)[loaded].max(initial=0.0))


def softest(lower: sp.csc_array, inverse: Inverse) -> tuple[int, float]:
    """The unknown that moves most in the softest mode, and xᵀKx / xᵀ·diag(K)·x of that mode.

    One step of inverse iteration is enough for a mechanism, which is softer than all else by far.
    """
    root = np.sqrt(np.abs(diagonal(lower)))[:, None]
    push = root * np.random.default_rng(0).standard_normal(root.shape)
    mode = inverse(push)
    return int(np.abs(root * mode).argmax()), float(
        gram(mode, push)[0, 0] / gram(root * mode, root * mode)[0, 0]
    )
