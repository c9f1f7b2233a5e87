"""Steel grades and cost, against hand calculations and enumeration."""

from itertools import product

import numpy as np
import pytest

from hullopt.errors import InputError
from tests.scantlings.decks import box_girder, stiffened_deck

ROLES = {"bottom": "deck", "top": "deck", "webs": "bulkhead"}


def graded_girder(folder, grades=("AH36", "A"), settings=None, load=1.3e6, **keys):
    sections = [
        {"name": name, "properties": [pid], "role": role, "grades": list(grades)}
        for pid, (name, role) in enumerate(ROLES.items(), 1)
    ]
    settings = {"ship.length_m": 100, "rules.exclude": [4]} | (settings or {})
    return box_girder(tip_load_n=load).load(folder, settings, sections=sections, **keys)


def solved(model, design):
    design = np.array(design, float)
    return design, model.solver.solve(model.problem.hull.shell_thickness(design))


@pytest.mark.parametrize("design", [(12, 12, 12), (12, 8, 8), (16, 8, 12), (8, 16, 8)])
def test_the_chosen_grades_are_the_cheapest_that_pass(tmp_path, design):
    model = graded_girder(tmp_path, ("AH36", "A", "AH32"), load=1.5e6)
    problem = model.problem
    design, solution = solved(model, design)
    every = [problem.responses(design, solution, None, np.array(g)) for g in product(range(3), repeat=3)]
    best = min(every, key=lambda found: (found["failing"], found["cost"]))
    found = problem.responses(design, solution)
    assert found["failing"] == best["failing"]
    if not best["failing"]:
        assert found["cost"] == pytest.approx(best["cost"])


def test_a_grade_judges_as_that_yield_stress_does(tmp_path):
    graded = graded_girder(tmp_path, ["dh32"])
    plain = graded_girder(tmp_path, [], {"rules.yield_mpa": 315})
    design, solution = solved(graded, (12, 8, 8))
    thickness = graded.problem.hull.shell_thickness(design)
    one, other = (
        model.problem.scantlings.assess(thickness, solution.stress, solution.bar_forces)
        for model in (graded, plain)
    )
    assert one.utilisation == pytest.approx(other.utilisation)


def test_keeping_the_margin_never_raises_the_worst_utilisation(tmp_path):
    model = graded_girder(tmp_path, load=1.0e6)
    problem = model.problem
    design, solution = solved(model, (12, 12, 12))
    strongest = problem.responses(design, solution, None, problem.grades.options[-1])
    kept = problem.responses(design, solution, None, problem.grades_for(design, solution, keep_margin=True))
    assert kept["utilisation"] == pytest.approx(strongest["utilisation"])
    assert problem.responses(design, solution)["utilisation"] > 1.1 * strongest["utilisation"]


def test_a_yards_own_grade_has_its_corrosion_allowable_and_price(tmp_path):
    own = {"name": "S420", "yield_mpa": 420, "corrosion_mm": 2, "price_per_t": 900}
    own["allowable_mpa"] = {"von_mises": 300}
    sections = [{"name": "deck", "properties": [1], "role": "deck", "grades": ["s420"]}]
    problem = stiffened_deck().load(tmp_path, sections=sections, grades=[own]).problem
    scantlings = problem.scantlings
    assert set(scantlings.pieces.plates.corrosion.addition) == {2}
    assert set(scantlings.stiffener_rows.stiffeners.yield_mpa) == {420}
    assert set(scantlings.plating.checks.allowable[:, 2]) == {300}
    assert problem.grades.known[0].price_per_t == 900


def test_the_cost_is_that_of_a_hand_calculation(tmp_path):
    sections = [{"name": "deck", "properties": [1], "role": "deck", "grades": ["A"]}]
    problem = stiffened_deck().load(tmp_path, sections=sections).problem
    area = 5.6 * 2.8
    stiffeners = 5 * 5.6  # m of T300x8+100x12, in the plate's mild steel
    frames = 3 * 2.8  # m of T600x10+200x20, in the deck's 355 MPa steel
    material = (
        area * 12 * 7.85e-3 * 570 * (1 - 2 * 0.006)
        + stiffeners * 3600 * 7.85e-6 * 570 * (1 + 2 * 0.006)
        + frames * 10_000 * 7.85e-6 * 650
    )
    assert problem.cost_parts(np.array([12.0])) == pytest.approx(
        {
            "material": material,
            "plating": area * 45 * 0.5 * 1.14,
            "welding": stiffeners * (45 * 0.8 + 0.7) + frames * (45 + 1),
            "fitting": frames * 45 + 10 * 0.6 * 45,
            "joints": 0,
        }
    )


def test_unlisted_plates_stand_in_the_weakest_grade_unless_their_own_steel_is_offered(tmp_path):
    for offered, expected in ((("AH32", "A"), "A"), (("A", "AH36", "AH40"), "AH36")):
        grades = graded_girder(tmp_path, offered).problem.grades
        assert set(grades.names(grades.standing)) == {expected}


@pytest.mark.parametrize(
    ("section", "settings", "message"),
    [
        ({"grades": ["AH63"]}, {}, 'grades: "AH63" is not known; choose from A, B'),
        ({"grades": ["A"], "plates_of_grade": {"AH36": []}}, {}, "AH36 is not among the section's grades"),
        ({"grades": ["A"], "plates_of_grade": {"A": ["x"]}}, {}, 'has no plate "x"'),
        ({"grades": ["A"]}, {"rules.set": "elements"}, 'grades needs rules.set = "class"'),
        ({}, {"rules.set": "elements", "run.objective": "cost"}, 'needs rules.set = "class"'),
        ({}, {"run.preset": "published", "run.objective": "cost"}, "minimises only mass"),
        ({}, {"cost.labour_per_h": -1}, "cost.labour_per_h"),
    ],
)
def test_bad_grades_and_costs_are_refused_by_key(tmp_path, section, settings, message):
    sections = [{"name": "deck", "properties": [1], "role": "deck"} | section]
    with pytest.raises(InputError, match=message):
        stiffened_deck().load(tmp_path, settings, sections=sections)


def test_another_grade_copies_only_what_it_changes(tmp_path):
    mild, strong = (
        variant.pieces.plates for variant in graded_girder(tmp_path).problem.variants.by_option(None)
    )
    assert set(mild.yield_mpa) == {235} and set(strong.yield_mpa) == {355}
    assert mild.long is strong.long
