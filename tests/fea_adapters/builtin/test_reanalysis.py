"""Iterating with another design's factor gives what a direct solve gives, to the stated accuracy."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

from hullopt.cases.bundled import write_case
from hullopt.errors import SolverError
from hullopt.fea_adapters.builtin import countdown, reanalysis
from hullopt.fea_adapters.builtin.equations import factorisation, smoothing
from hullopt.fea_adapters.builtin.equations.iteration import estimated_error
from hullopt.fea_adapters.builtin.equations.node_blocks import in_node_blocks
from hullopt.fea_adapters.builtin.solver import BuiltinSolver
from hullopt.fea_adapters.interface import Reanalysis
from hullopt.fea_adapters.progress import listening
from hullopt.pipeline.casefile.reader import read_case
from hullopt.pipeline.preprocess.load import load
from hullopt.structure.units import UNITS
from tests.fea_adapters.builtin.models import RHO, E, Model, error, stiffened_tube
from tests.fea_adapters.builtin.test_solver import DESIGN, MM, PROBE, SHELLS, tube

REFERENCE = np.full(SHELLS, 25.0)


def assert_accurate(found, direct):
    """The figures are those that docs/solver.md states."""
    assert np.abs(found.stress - direct.stress).max() < 0.01
    assert np.abs(found.deflection - direct.deflection).max() < 0.001
    assert direct.unit_stress is None or error(found.unit_stress, direct.unit_stress) < 0.01


@pytest.fixture(scope="module")
def ship(tmp_path_factory):
    return load(read_case(write_case("midship-class", tmp_path_factory.mktemp("ship"), 2800)))


@pytest.mark.parametrize("seed", range(2))
def test_designs_as_far_apart_as_the_catalogues_allow(ship, seed):
    """Every plate and profile is at one end of its catalogue in the reference, and at the other after."""
    problem = ship.problem
    hull = problem.hull
    rng = np.random.default_rng(seed)
    plates = [hull.sections[section].thicknesses for section in hull.patch_section]
    catalogues = [*plates, *map(np.flatnonzero, problem.fields.allowed)]

    def design(ends):
        values = np.array([catalogue[-end] for catalogue, end in zip(catalogues, ends, strict=True)], float)
        profiles = values[len(plates) :].astype(int)
        return (hull.shell_thickness(values[: len(plates)]), problem.resized(profiles)), profiles

    ends = rng.integers(2, size=len(catalogues))
    reference = design(ends)[0]
    guess = None
    for flipped in (1.0, 0.99):  # from nothing, and then from the answer of a design close by
        scantlings, profiles = design(ends ^ (rng.random(len(ends)) < flipped))
        found = ship.solver.solve(*scantlings, Reanalysis(*reference, guess))
        direct = ship.solver.solve(*scantlings)
        assert not found.reanalysed.own_factor
        assert_accurate(found, direct)
        bars = problem.bars_with(profiles)
        moduli = np.column_stack([bars.area, np.sqrt(bars.area[:, None] * bars.inertia[:, [0, 0, 1, 1]]) / 2])
        assert (np.abs(found.bar_forces - direct.bar_forces) <= 0.01 * moduli).all()
        guess = found.reanalysed.unknowns


@pytest.mark.parametrize("relief", [0, -1, -2])
@pytest.mark.parametrize("seed", range(4))
def test_curved_shells_with_and_without_inertia_relief(relief, seed):
    rng = np.random.default_rng(seed)
    design = rng.choice([5.0, 25.0], SHELLS)
    solver = BuiltinSolver(tube(relief).deck(), MM, PROBE)
    found = solver.solve(design, None, Reanalysis(30 - design))
    assert found.reanalysed is not None
    assert_accurate(found, solver.solve(design))


def test_the_accuracy_is_in_mpa_whatever_the_decks_units():
    metres = tube(scale=1e-3, youngs=E * 1e6, density=RHO * 1e12)
    solvers = BuiltinSolver(metres.deck(), UNITS["m-N-kg"], PROBE), BuiltinSolver(tube().deck(), MM, PROBE)
    found = [solver.solve(DESIGN, None, Reanalysis(REFERENCE)) for solver in solvers]
    assert abs(found[0].reanalysed.steps - found[1].reanalysed.steps) <= 1
    assert_accurate(found[0], solvers[0].solve(DESIGN))


def test_many_subcases_with_two_sets_of_supports_an_enforced_motion_and_no_load():
    loaded = "".join(f"SUBCASE {case}\nSPC = {1 + case % 6 // 5}\nLOAD = {case}\n" for case in range(1, 12))
    model, ids = stiffened_tube(f"{loaded}SUBCASE 12\nSPC = 1")
    model.hold(ids[0]).hold(ids[-1], sid=2).card("SPCD", 1, int(ids[0, 0]), 1, 0.5)
    rng = np.random.default_rng(0)
    for case in range(1, 12):
        model.load(ids[4, case % 8], rng.normal(size=3) * 10.0 ** (case % 6), sid=case)
    solver = BuiltinSolver(model.deck(), MM, PROBE)
    first = solver.solve(DESIGN, None, Reanalysis(REFERENCE))
    again = solver.solve(DESIGN, None, Reanalysis(REFERENCE, guess=first.reanalysed.unknowns))
    direct = solver.solve(DESIGN)
    assert again.reanalysed.steps < first.reanalysed.steps
    for found in (first, again):
        assert_accurate(found, direct)
        assert not found.stress[-1].any()
        assert max(map(error, found.stress[:-1], direct.stress[:-1])) < 1e-3  # the lightest loads too


def test_a_plate_that_only_bends_has_no_stress_to_go_by():
    model = Model().pshell(10)
    ids = model.surface(lambda u, v: (2000 * u, 2000 * v, 0), 8, 8)
    model.hold(ids[0]).load(ids[-1, 0], (0, 0, 100))
    design = DESIGN[:64]
    solver = BuiltinSolver(model.deck(), MM)
    found = solver.solve(design, None, Reanalysis(np.full(64, 10.0))).reanalysed
    own = solver.solve(design, None, Reanalysis(design)).reanalysed
    assert not found.own_factor and error(found.unknowns, own.unknowns) < 1e-4


def test_the_result_does_not_depend_on_the_factor_that_a_solver_holds(monkeypatch):
    solver = BuiltinSolver(tube(-2).deck(), MM, PROBE)
    request = (
        DESIGN,
        None,
        Reanalysis(REFERENCE, guess=solver.solve(DESIGN[::-1], None, Reanalysis(DESIGN)).reanalysed.unknowns),
    )
    made = []
    factorise = factorisation.RoughInverse
    monkeypatch.setattr(factorisation, "RoughInverse", lambda *given: made.append(1) or factorise(*given))
    answers = [solver.solve(*request), solver.solve(*request)]
    assert len(made) == 1
    monkeypatch.setenv("RAYON_NUM_THREADS", "3")
    answers.append(pickle.loads(pickle.dumps(solver)).solve(*request))
    solver.release()
    answers.append(solver.solve(*request))
    assert len(made) == 3
    assert len({pickle.dumps(answer) for answer in answers}) == 1


def test_load_cases_in_turn_and_in_threads_give_the_same_digits(monkeypatch):
    found = []
    for threads in ("1", "4"):
        monkeypatch.setenv("RAYON_NUM_THREADS", threads)
        found.append(BuiltinSolver(tube(0).deck(), MM, PROBE).solve(DESIGN, None, Reanalysis(REFERENCE)))
    assert found[0].reanalysed.steps > 2
    assert np.array_equal(*(solution.reanalysed.unknowns for solution in found))


def test_slow_convergence_goes_on_with_the_designs_own_factor_and_then_directly(monkeypatch):
    solver = BuiltinSolver(tube().deck(), MM, PROBE)
    direct = solver.solve(DESIGN)
    monkeypatch.setattr(reanalysis, "FACTORISATION_STEPS", 2)
    found = solver.solve(DESIGN, None, Reanalysis(REFERENCE))
    assert found.reanalysed.own_factor
    assert_accurate(found, direct)
    monkeypatch.setattr(reanalysis, "FACTORISATION_STEPS", 0)
    found = solver.solve(DESIGN, None, Reanalysis(REFERENCE))
    assert found.reanalysed is None and np.array_equal(found.stress, direct.stress)


def test_a_mechanism_is_refused_even_if_no_load_moves_it():
    sliding, ids = stiffened_tube()
    solver = BuiltinSolver(sliding.hold(ids[0], "23456").load(37, (0, 0, 1e3)).deck(), MM)
    with pytest.raises(SolverError, match="in direction T1"):
        solver.solve(DESIGN, None, Reanalysis(DESIGN))


@pytest.mark.parametrize("columns", [1, 3, 9])
def test_the_sweeps_keep_the_preconditioner_symmetric_and_an_exact_one_exact(columns):
    rng = np.random.default_rng(columns)
    root = sp.random_array((30, 30), density=0.2, rng=rng).toarray()
    matrix = root @ root.T + 0.1 * np.eye(30)
    lower = sp.csc_array(np.tril(matrix))
    loads = rng.normal(size=(30, columns))
    assert smoothing.product(lower, loads) == pytest.approx(matrix @ loads)
    exact = smoothing.smoothed(lower, lambda rest: np.linalg.solve(matrix, rest))
    assert matrix @ exact(loads) == pytest.approx(loads)
    rough = smoothing.smoothed(lower, lambda rest: 7 * rest)(np.eye(30))
    assert rough == pytest.approx(rough.T) and np.linalg.eigvalsh(rough)[0] > 0


@pytest.mark.parametrize("seed", range(3))
def test_node_blocks_are_full_and_hold_the_same_matrix(seed):
    rng = np.random.default_rng(seed)
    node = np.sort(rng.integers(20, size=40))
    dense = np.tril(sp.random_array((40, 40), density=0.05, rng=rng, dtype=np.float32).toarray() + np.eye(40))
    padded = in_node_blocks(sp.csc_array(dense), node)
    assert np.array_equal(padded.toarray(), dense.astype(np.float32))
    member = node[:, None] == np.arange(20)
    padded.data[:] = 1
    assert np.array_equal(padded.toarray(), np.tril(member @ member.T @ (dense != 0) @ member @ member.T))


@pytest.mark.parametrize("rate", [0.01, 0.3, 0.9])
def test_the_estimate_exceeds_the_rest_of_a_geometric_series_even_after_one_short_step(rate):
    steps = 1e9 * rate ** np.arange(6.0)
    rest = steps[-1] * rate / (1 - rate)
    for last in (1.0, 0.2):
        changes = np.tile((steps * [1, 1, 1, 1, 1, last])[:, None, None], (1, 2, 1))
        assert rest / 2 < estimated_error(changes)[0] < 4 * max(rest, steps[-1])


def test_a_long_solve_says_where_it_stands(monkeypatch):
    heard = []
    with listening(heard.append):
        BuiltinSolver(tube().deck(), MM).solve(DESIGN)
        assert not heard
        monkeypatch.setattr(countdown, "_LONG_FROM", 0)
        found = BuiltinSolver(tube().deck(), MM).solve(DESIGN, None, Reanalysis(REFERENCE))
        tube().solve()
    steps = [f"step {step}" for step in range(2, found.reanalysed.steps + 1)]
    opening = ["setting up", "factorising"]
    assert [progress.activity for progress in heard] == [*opening, "assembling", *steps, *opening]
    assert all(progress.seconds_left > 0 for progress in heard)


def test_the_time_left_is_true_on_a_machine_that_is_uniformly_slower(monkeypatch):
    """Also through a new factorisation, whose ordering must not pass for slowness."""
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(countdown, "time", SimpleNamespace(monotonic=lambda: clock.now))
    laws = SimpleNamespace(unknowns=10**6, groups=1, step_seconds=3, assembly_seconds=5, ordering_seconds=20)
    vars(laws).update(factor_seconds=60, seconds=74, reanalysis_seconds=29)
    monkeypatch.setattr(countdown, "estimate", lambda deck: laws)
    heard = []
    with listening(heard.append):
        solve = countdown.Countdown(None)
        solve.assembling(iterating=False, ordering=True)
        clock.now += 2 * (5 + 20)
        solve.factorising()
    assert heard[-1].seconds_left == pytest.approx(2 * 74, rel=0.05)
