"""A run that keeps a factor is the same, bit for bit, however it is interrupted or shared out."""

import shutil
from dataclasses import dataclass

import numpy as np
import pytest

from hullopt.errors import InputError
from hullopt.fea_adapters.interface import Solution
from hullopt.fea_adapters.progress import SolveProgress, announce, listening
from hullopt.pipeline.casefile.reader import read_case
from hullopt.pipeline.execution import reanalysis_plan
from hullopt.pipeline.execution.driver import execute
from hullopt.pipeline.execution.executors.local import Processes
from hullopt.pipeline.preprocess.load import load
from hullopt.pipeline.storage.journal import read_journal
from tests.pipeline.toycase import Split, Wander, outcome, write_toy_case


def plan(study):
    yield from (Wander("batches"), Wander("singly", rounds=5, batch=1), Split())


def run(case, folder, settings=(), **options):
    model = load(read_case(case, {"solver.kind": "builtin", "solver.reanalysis": True, **dict(settings)}))
    return execute(model, folder, plan, **options)


def files(folder):
    return {path.name: path.read_bytes() for path in (folder / "solves").iterdir()}


def records(folder):
    entries = read_journal(folder / "journal.jsonl")
    return [entry.get("reanalysis") for entry in entries if entry["event"] == "solve"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The case, and its run. Every step counts as lost, so the reference is renewed several times."""
    case = write_toy_case(tmp_path_factory.mktemp("whole"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reanalysis_plan, "NEAR_STEPS", 0)
        patch.setattr(reanalysis_plan, "FACTORISATION_STEPS", 10)
        yield case, run(case, case.parent / "run")


def assert_same(found, folder, whole):
    case, expected = whole
    assert outcome(found) == outcome(expected)
    assert records(folder) == records(case.parent / "run")
    assert files(folder) == files(case.parent / "run")


def test_references_and_guesses_are_earlier_solves_and_the_answers_are_those_of_direct_solves(
    whole, tmp_path
):
    case, reanalysed = whole
    kept = records(case.parent / "run")
    assert (kept[0]["reference"], kept[0]["guess"]) == (None, None)
    assert all(record["guess"] < number for number, record in enumerate(kept[1:], 2))
    assert len({record["reference"] for record in kept}) > 3
    assert 1 < sum(record["own_factor"] for record in kept) < len(kept) / 2
    direct = run(case, tmp_path, {"solver.reanalysis": None})  # so small a model is solved directly
    assert not any(records(tmp_path))
    for ours, theirs in zip(reanalysed.solves, direct.solves, strict=True):
        assert ours.responses == pytest.approx(theirs.responses, rel=1e-5)


def test_a_run_stopped_after_every_solve(whole, tmp_path):
    class Stopped(BaseException):
        pass

    def stop(progress):
        if progress.solves == solves:
            raise Stopped

    for solves in range(1, len(whole[1].solves)):
        if solves % 2:
            with pytest.raises(Stopped):
                run(whole[0], tmp_path, progress=stop)
        else:
            run(whole[0], tmp_path, {"run.max_solves": solves})
    assert_same(run(whole[0], tmp_path), tmp_path, whole)


def test_two_workers(whole, tmp_path):
    assert_same(run(whole[0], tmp_path, {"parallel.workers": 2}), tmp_path, whole)


@pytest.mark.parametrize("journal", ["kept", "cut"])
def test_lost_solves_are_made_again_as_they_were(whole, tmp_path, journal):
    folder = shutil.copytree(whole[0].parent / "run", tmp_path / "run")
    for path in sorted((folder / "solves").iterdir())[3:]:
        path.unlink()
    if journal == "cut":
        lines = (folder / "journal.jsonl").read_bytes().splitlines(keepends=True)
        (folder / "journal.jsonl").write_bytes(b"".join(lines[:7]))
    assert_same(run(whole[0], folder), folder, whole)


def test_other_runs_lend_nothing_that_would_change_a_digit(whole, tmp_path):
    case = whole[0]
    run(case, tmp_path / "direct", {"solver.reanalysis": False}, share=[case.parent / "run"])
    assert not set(files(tmp_path / "direct").values()) & set(files(case.parent / "run").values())
    assert_same(run(case, tmp_path / "new", share=[tmp_path / "direct"]), tmp_path / "new", whole)
    with pytest.raises(InputError, match=r"solver\.reanalysis was false and is true"):
        run(case, tmp_path / "direct")


@pytest.mark.parametrize("earlier", [True, False])
def test_starting_from_an_earlier_run(whole, tmp_path, earlier):
    run(whole[0], tmp_path / "first", {"solver.reanalysis": earlier, "run.max_solves": 3})
    run(whole[0], tmp_path / "next", {"run.seed": 1, "run.max_solves": 3}, start_from=tmp_path / "first")
    new = records(tmp_path / "next")[3:]
    assert len(new) == 3 and all(record["steps"] for record in new)
    assert (new[0]["guess"] is not None) == earlier


@dataclass(frozen=True)
class Talking:
    subcases = (1,)

    def solve(self, thickness):
        announce(SolveProgress("factorising", float(thickness[0])))
        return Solution(np.zeros((1, 1, 3)), np.zeros(1))


def test_a_workers_progress_reaches_the_run():
    heard = []
    executor = Processes([Talking()], workers=1)
    with listening(heard.append):
        outcomes = dict(executor.solve([np.array([70.0]), np.array([80.0])]))
    executor.close()
    assert [progress.seconds_left for progress in heard] == [70, 80]
    assert all(isinstance(found, Solution) for found in outcomes.values())
