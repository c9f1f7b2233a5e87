"""What hullopt makes of a case before any solve, as plain data."""

import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from hullopt.arrays import Floats
from hullopt.errors import InputError
from hullopt.fea_adapters.builtin.cost import PROCESS_BYTES
from hullopt.fea_adapters.builtin.solver import estimate, unsupported
from hullopt.fea_adapters.nastran.entities.line_elements import read_lines
from hullopt.fea_adapters.nastran.external import mystran
from hullopt.fea_adapters.nastran.external.job_warnings import bundled_licence_note
from hullopt.fea_adapters.nastran.external.launcher import Launcher
from hullopt.fea_adapters.nastran.solver import NastranSolver
from hullopt.pipeline.casefile.reader import read_case
from hullopt.pipeline.preprocess import resources
from hullopt.pipeline.preprocess.load import LoadedCase, load
from hullopt.pipeline.preprocess.member_summary import summarise_members
from hullopt.pipeline.preprocess.sized_bars import summarise_fields
from hullopt.pipeline.preprocess.unit_scale import Scale

Data = dict[str, Any]

# In a run that reanalyses. A change of profiles moves the stiffness much further than one of plates.
_SOLVES_A_FACTOR = 30
_SOLVES_A_FACTOR_WITH_PROFILES = 3
_FURTHER_STEPS_WITH_PROFILES = 4
_TYPICAL_SOLVES = 100  # the time of a run is given for so many, unless the case sets a limit


def summarise_model(source: str | Path, settings: Mapping[str, Any]) -> Data:
    """Load a case as a run would, so raising what a run would, and describe it."""
    with tempfile.TemporaryDirectory() as workspace:
        model = load(read_case(source, settings, Path(workspace)))
    deck = model.deck
    hull = model.problem.hull
    if model.case.solver.kind == "builtin":
        from hullopt.fea_adapters.builtin.model import read_cases  # with the solver's imports

        read_cases(deck, read_lines(deck))  # for the faults in loads and supports that a first solve finds
    scale = Scale.of(hull.mesh, model.units)
    labels = {subcase.id: subcase.label for subcase in deck.control.subcases}
    return {
        "deck": deck.path.name,
        "files": len(deck.files),
        "cards": {name: len(cards) for name, cards in sorted(deck.cards.items())},
        "nodes": len(hull.mesh.node_ids),
        "shells": len(hull.mesh.shell_ids),
        "subcases": [{"id": number, "label": labels.get(number, "")} for number in model.solver.subcases],
        "units": model.units.name,
        "scale": {**asdict(scale), "units": model.units.name, "text": str(scale)},
        **_masses(model),
        "sections": [_section(model, index) for index in range(len(hull.sections))],
        "patches": hull.n_patches,
        "panels": _panels(model),
        "rules": model.case.rules.set,
        "members": summarise_members(model.problem.scantlings) if model.problem.scantlings else None,
        "sized_stiffeners": summarise_fields(model.case, model.problem.fields),
        "limits": dict(model.problem.limits),
        "solver": _solver(model),
        "expected": _expected(model),
        "notes": [*model.notes, *_licensing(model), *_hindrances(model)],
    }


def _masses(model: LoadedCase) -> Data:
    """With the deck's thicknesses, and without reinforcement."""
    hull = model.problem.hull
    return {
        "mass_t": hull.mesh.mass,
        "vcg_m": hull.mesh.vcg,
        "masses_t": {
            "sized_plates": hull.mesh.mass - hull.fixed_mass,
            "other_plates": hull.fixed_mass - hull.mesh.other_mass,
            "rest": hull.mesh.other_mass,
        },
        "start_mass_t": model.problem.start_mass_t,
        "thinnest_mass_t": float(hull.mass(hull.thinnest)) - model.problem.most_saved_on_bars_t,
    }


def _section(model: LoadedCase, index: int) -> Data:
    hull = model.problem.hull
    patches = hull.patch_section == index
    shells = np.append(patches, False)[hull.patch_of]
    return {
        "name": hull.sections[index].name,
        "shells": int(shells.sum()),
        "patches": int(patches.sum()),
        "area_m2": float(hull.patch_area[patches].sum()) / 1e6,
        "mass_t": float((hull.deck_design * hull.mass_per_mm)[patches].sum()),
        "deck_mm": _span(hull.mesh.thickness[shells]),
        "start_mm": float(model.problem.start[patches][0]),
        "thicknesses_mm": hull.sections[index].thicknesses,
        "yield_mpa": _span(model.problem.checks.yield_mpa[shells]),
    }


def _panels(model: LoadedCase) -> Data:
    """The commonest panels, to the nearest 10 mm, and the widest, where a stiffener may be missing."""
    checks = model.problem.checks
    scantlings = model.problem.scantlings
    mesh = model.problem.hull.mesh
    method = "iacs-s35" if scantlings else checks.rules.buckling
    found: Data = {"buckling": method, "checked": int(checks.checked.sum()), "common": []}
    if method == "none" or not found["checked"]:
        return found
    if scantlings:
        panels = scantlings.panels
        sides = np.sort(panels.size.T)[panels.of[checks.checked], ::-1]
        free_edge = panels.free.sum(axis=0)[panels.of] > 0
    else:
        sides = np.column_stack([checks.panels.long, checks.panels.short])[checks.checked]
        free_edge = checks.panels.free_edge
    sizes, counts = np.unique(sides.round(-1), axis=0, return_counts=True)
    common = np.argsort(-counts, kind="stable")[:3]
    widest = sides[:, 1].argmax()
    bare = mesh.shell_ids[checks.checked & free_edge]
    return found | {
        "source": "case" if checks.rules.panel_mm and not scantlings else "mesh",
        "common": [{"panel_mm": sizes[i].tolist(), "shells": int(counts[i])} for i in common],
        "free_edge": {"shells": len(bare), "element": int(bare[0]) if len(bare) else None},
        "widest": {
            "panel_mm": sides[widest].tolist(),
            "element": int(mesh.shell_ids[checks.checked][widest]),
        },
    }


def _solver(model: LoadedCase) -> Data:
    keys = model.case.solver
    external = keys.kind == "nastran"
    return {
        "kind": keys.kind,
        "command": keys.command if external else None,
        "arguments": _arguments(model),
        "passed_through": unsupported(model.deck) if external else [],
    }


def _arguments(model: LoadedCase) -> list[str] | None:
    """What an external solver's program is given. A Dask worker chooses its own cores and memory."""
    if not isinstance(model.solver, NastranSolver):
        return None
    launcher = model.solver.launcher
    if model.case.parallel.remote:
        return list(launcher.template)
    return launcher.arguments("job.bdf", "{folder}")


def _expected(model: LoadedCase) -> Data:
    """Time and memory are known only for the built-in solver, and only from the model's size."""
    fields = len(model.solver.subcases) + (model.probe is not None)
    solves = model.case.run.max_solves or _TYPICAL_SOLVES
    workers = None if model.case.parallel.remote else resources.plan_workers(model)
    cost = estimate(model.deck)
    known = model.case.solver.kind == "builtin"
    reanalysed = resources.reanalyses(model)
    stored = fields * (3 * len(model.problem.hull.patch_of) + reanalysed * cost.unknowns)
    expected: Data = {
        "unknowns": cost.unknowns,
        "workers": workers,
        "solves": solves,
        "reanalysis": reanalysed,
        "disk_mb": solves * stored * 4 / 1e6,
    }
    if not known:
        return expected | dict.fromkeys(
            ("first_solve_seconds", "solve_seconds", "solving_seconds", "memory_mb")
        )
    each = cost.reanalysis_seconds if reanalysed else cost.seconds
    solves_a_factor = _SOLVES_A_FACTOR
    if reanalysed and model.case.sizes_profiles:
        each += _FURTHER_STEPS_WITH_PROFILES * cost.step_seconds
        solves_a_factor = _SOLVES_A_FACTOR_WITH_PROFILES
    renewals = reanalysed * (solves // solves_a_factor) * (cost.ordering_seconds + cost.factor_seconds)
    memory = cost.reanalysis_bytes if reanalysed else cost.bytes
    if workers == 1 and model.case.solver.timeout_s is None:  # it solves in the run's own process
        memory -= int(PROCESS_BYTES)
    return expected | {
        "first_solve_seconds": cost.first_seconds,
        "solve_seconds": each,
        "solving_seconds": cost.first_seconds + renewals + (solves - 1) * each / (workers or 1),
        "memory_mb": (resources.RUN_BYTES + (workers or 0) * memory) / 1e6,
    }


def _licensing(model: LoadedCase) -> Iterator[str]:
    command = model.case.solver.command if model.case.solver.kind == "nastran" else None
    yield from bundled_licence_note(model.deck, command)
    if not isinstance(model.solver, NastranSolver) or mystran.is_named_in(model.solver.launcher.command):
        return
    limited = any("mem" in argument.lower() for argument in model.solver.launcher.template)
    if not limited and not model.case.parallel.remote and resources.plan_workers(model) > 1:
        yield (
            "Several jobs run at once, and MSC Nastran takes half of the machine's memory for each unless "
            'told otherwise. Add "memory={memory_mb}mb" to solver.command.'
        )


def _hindrances(model: LoadedCase) -> list[str]:
    """What would stop a run on this machine, though perhaps not on the one that it is meant for."""
    keys = model.case.solver
    try:
        resources.require_memory(model)
        if keys.kind == "nastran" and keys.command and not model.case.parallel.remote:
            Launcher(keys.command).program()
    except InputError as error:
        return [f"It cannot be run on this machine. {error}."]
    return []


def _span(values: Floats) -> tuple[float, float]:
    return float(values.min()), float(values.max())
