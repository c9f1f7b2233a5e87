import csv
import subprocess
from pathlib import Path

import meshio
import numpy as np
import pytest

from hullopt import open_run
from hullopt.fea_adapters.builtin.solver import analyse
from hullopt.fea_adapters.interface import Solution
from hullopt.fea_adapters.nastran.deck import read_deck
from hullopt.fea_adapters.nastran.entities.shells import read_shells
from hullopt.fea_adapters.nastran.external.launcher import find_program
from hullopt.fea_adapters.nastran.output.reader import read_results
from hullopt.pipeline.postprocess.export import plate_list
from hullopt.pipeline.postprocess.judgement import Judgement
from tests.command import hullopt
from tests.stiffened import write_case
from tests.toy import write_toy_deck

CASE = """
[model]
deck = "ship.bdf"
units = "mm-N-t"
patches = { sheet_mm = [2800, 1400] }
catalogue_mm = [6, 8, 10, 12, 15]
[[sections]]
name = "=bottom [red]"
properties = [1]
[[sections]]
name = "rest"
properties = [2, 3]
[rules]
reinforcement_kg = 26
exclude = [2]
[limits]
buckled = "25%"
deflection = { node = 165, max_mm = 50 }
"""


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    path = write_toy_deck(tmp_path_factory.mktemp("case") / "ship.bdf").with_suffix(".toml")
    path.write_text(CASE)
    return path


@pytest.fixture(scope="module")
def run(case):
    ran = hullopt("run", case, "--out", case.parent / "run", "--preset", "published", "--max-solves", 3)
    assert ran.status == 0, ran.err
    return open_run(case.parent / "run")


def test_check_gives_the_girders_own_figures(case):
    found = hullopt("check", case, "--json").json
    shell_t = 0.7**2 * 0.010 * 7.85
    assert found["cards"]["CQUAD4"] == found["shells"] == 168
    assert found["masses_t"] == pytest.approx(
        {"sized_plates": 144 * shell_t, "other_plates": 24 * shell_t, "rest": 150 * 0.7 * 600e-6 * 7.85}
    )
    assert found["vcg_m"] == pytest.approx(0.7)
    assert [(section["shells"], section["patches"]) for section in found["sections"]] == [(48, 6), (96, 12)]
    assert found["panels"]["common"][0] == {"panel_mm": [2800, 700], "shells": 96}
    assert found["limits"] == {"yielded": None, "buckled": 30, "deflection_mm": 50, "vcg_m": None}
    assert found["expected"]["unknowns"] == 990


def test_check_foresees_more_steps_and_factors_where_profiles_change(tmp_path):
    reanalysed = ["check", write_case(tmp_path), "--json", "--set", "solver.reanalysis=true"]
    profiles = hullopt(*reanalysed).json["expected"]
    plates = hullopt(*reanalysed, "--set", "run.size_stiffeners=false").json["expected"]
    further = profiles["solve_seconds"] - plates["solve_seconds"]
    assert further > 0
    assert profiles["solving_seconds"] - plates["solving_seconds"] > 1.01 * plates["solves"] * further


def test_check_speaks_to_a_reader_and_refuses_what_a_run_would(case):
    text = hullopt("check", case, "--set", "rules.buckling=none").out
    assert all(words in text for words in ("=bottom [red]", "1 (Hogging)", "for yield only", "s a solve"))
    assert hullopt("check", case, "--set", "model.units=m-N-kg").status == 2


def test_the_three_exports_are_of_one_and_the_same_solve(run):
    files = hullopt("export", run.folder, "--solve", 2, "--json").json["files"]
    solve, hull = run.solve(2), run.problem.hull
    stress = run.solution(solve).stress

    deck = read_deck(files["bdf"])
    assert not np.array_equal(solve.design, hull.deck_design)
    np.testing.assert_array_equal(read_shells(deck).thickness, hull.shell_thickness(solve.design))
    np.testing.assert_allclose(analyse(deck).stresses, stress, atol=1e-3)

    with Path(files["csv"]).open(encoding="utf-8-sig") as file:
        plates = list(csv.DictReader(file))
    assert [float(plate["new_mm"]) for plate in plates] == solve.design.tolist()
    assert not plates[0]["section"].startswith("=")
    mass = sum(float(plate["mass_t"]) + float(plate["reinforcement_t"]) for plate in plates)
    outside = run.row(solve)["buckled"] - sum(int(plate["buckled"]) for plate in plates)
    assert hull.fixed_mass + mass + 0.026 * outside == pytest.approx(run.row(solve)["mass_t"])

    grid = meshio.read(files["vtu"])
    np.testing.assert_array_equal(grid.cell_data["thickness_mm"][0], read_shells(deck).thickness)
    np.testing.assert_array_equal(grid.cell_data["stress_mpa_2"][0], stress[1])
    assert (grid.cell_data["buckling_usage"][0] > 1).sum() == run.row(solve)["buckled"]


def test_the_plate_list_names_what_governs(run):
    problem, hull = run.problem, run.problem.hull
    stress = np.zeros((2, 168, 3))
    shell = np.flatnonzero(hull.patch_of == 1)[3]
    stress[0, shell, :2], stress[1, shell, :2] = 10, 490
    solution = Solution(stress, np.zeros(2))
    judgement = Judgement(problem, hull.shell_thickness(problem.start), solution, (4, 9), run.deck)
    plates = plate_list(judgement, problem.start)
    row = {name: column[1] for name, column in plates.items()}
    assert (row["load_case"], row["element"], row["yielded"]) == (9, hull.mesh.shell_ids[shell], 1)
    assert row["criterion"].startswith("normal")
    assert row["usage"] == pytest.approx(2, abs=2e-4)
    assert (row["area_m2"], row["elements"], row["old_mm"]) == (3.92, 8, 10)
    assert row["x_to_m"] - row["x_from_m"] == pytest.approx(2.8)
    assert row["x_m"] == pytest.approx(row["x_from_m"] + 1.4)
    unchecked = [usage is None for usage in plates["usage"]]
    assert unchecked == (plates["z_from_m"] == 1.4).tolist()


def test_an_export_harms_no_input(run, case, tmp_path):
    for options, words in [
        (["--bdf", case.with_suffix(".bdf")], "inputs"),
        (["--csv", tmp_path], "is a folder"),
        (["--csv", tmp_path / "a", "--vtu", tmp_path / "a"], "also the file of --csv"),
        (["--solve", 99], "99"),
    ]:
        refused = hullopt("export", run.folder, *options)
        assert (refused.status, words in refused.err) == (2, True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(not find_program("mystran"), reason="MYSTRAN is not installed")
def test_mystran_solves_the_exported_deck_as_it_is(run, tmp_path):
    hullopt("export", run.folder, "--solve", 2, "--bdf", tmp_path / "new.bdf")
    subprocess.run(
        [find_program("mystran"), "new.bdf"], cwd=tmp_path, capture_output=True, timeout=120, check=True
    )
    theirs = read_results(tmp_path / "new.F06", read_deck(tmp_path / "new.bdf")).stresses
    assert np.linalg.norm(theirs - run.solution(2).stress) < 0.02 * np.linalg.norm(theirs)


@pytest.mark.skipif(not find_program("mystran"), reason="MYSTRAN is not installed")
def test_a_run_through_mystran_starts_where_the_built_in_one_does(run, case, tmp_path):
    external = ["--set", "solver.kind=nastran", "--set", "solver.command=mystran"]
    start = hullopt("run", case, "--out", tmp_path / "run", "--max-solves", 1, *external, "--json").json[
        "best"
    ]
    assert start["deflection_mm"] == pytest.approx(run.row(run.start)["deflection_mm"], rel=0.01)
    assert start["mass_t"] == pytest.approx(run.row(run.start)["mass_t"], rel=0.01)
