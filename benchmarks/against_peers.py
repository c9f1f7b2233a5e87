"""A repeat solve by reanalysis, beside MKL PARDISO and CHOLMOD factorising the same design.

    micromamba create -p peers -c conda-forge python scikit-sparse mkl "libblas=*=*openblas"
    python benchmarks/against_peers.py RUN_FOLDER --peers peers/bin/python

The run is one that reanalysed, such as whole_run.py keeps. Its solves that used the factor of its first are
made again, from thicknesses to stresses. The peers get the last one's matrix ready assembled and ordered.
Substitution reads the factor twice, so its rate is set beside that of plainly reading memory.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from hullopt.fea_adapters.builtin.equations.factorisation import cores
from hullopt.fea_adapters.interface import Reanalysis
from hullopt.pipeline.casefile.reader import read_case
from hullopt.pipeline.preprocess.load import load
from hullopt.pipeline.storage.history import History
from hullopt.pipeline.storage.journal import read_journal
from hullopt.pipeline.storage.run_folder import RunFolder

PEERS = ("pardiso-single", "pardiso", "cholmod")


def seconds(function, *arguments):
    began = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - began


def bandwidth():
    """Bytes a second that all the cores read together."""
    parts = [np.ones(10**8 // cores(), np.int64) for _ in range(cores())]
    with ThreadPoolExecutor(len(parts)) as threads:
        best = min(seconds(lambda: list(threads.map(np.max, parts))) for _ in range(5))
    return sum(part.nbytes for part in parts) / best


def reanalyse(folder, most, scratch):
    """The median seconds of a repeat solve. Saves the last design's equations for the peers."""
    model = load(read_case(folder.path / "case.toml"))
    solver = model.solver
    problem = model.problem
    history = History.of(read_journal(folder.journal))

    def scantlings(number):
        solve = history.solves[number - 1]
        return problem.hull.shell_thickness(solve.design), problem.resized(solve.profiles)

    def stored(number):
        return folder.store.solution(history.entries[number - 1]["name"])

    entries = [entry for entry in history.entries if entry.get("reanalysis", {}).get("reference") == 1]
    if not entries:
        raise SystemExit(f"{folder.path} holds no solve that was reanalysed")
    print(
        f"first solve {seconds(solver.solve, *scantlings(1), Reanalysis(*scantlings(1))):.1f} s", flush=True
    )
    times = []
    for entry in entries[:most]:
        number = entry["solve"]
        request = Reanalysis(*scantlings(1), stored(entry["reanalysis"]["guess"]).reanalysed.unknowns)
        began = time.perf_counter()
        found = solver.solve(*scantlings(number), request)
        times.append(time.perf_counter() - began)
        same = "the same" if np.array_equal(found.stress, stored(number).stress) else "OTHER"
        print(
            f"solve {number}: {times[-1]:.1f} s, {found.reanalysed.steps} steps, {same} stresses", flush=True
        )

    thickness, bars = scantlings(number)
    fe_model, (system,), _ = solver._with_bars(bars)
    equations = system.equations(thickness / model.units.mm, None, (fe_model, fe_model.groups[0]))[0]
    unknowns = found.reanalysed.unknowns.reshape(len(equations.loads), -1)
    sp.save_npz(scratch / "lower.npz", equations.lower, compressed=False)
    np.save(scratch / "loads.npy", equations.loads)
    np.save(scratch / "unknowns.npy", unknowns[:, : equations.loads.shape[1]])

    rough = solver._kept[1][0]
    read = 2 * 4 * rough.entries
    for columns in (1, 3):
        taken = min(seconds(rough, np.ones((len(unknowns), columns), np.float32)) for _ in range(3))
        print(f"substitution of {columns}: {taken:.2f} s, {read / taken / 1e9:.1f} GB/s")
    solver.release()
    print(f"memory is read at {bandwidth() / 1e9:.1f} GB/s on {cores()} cores")
    return statistics.median(times)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("run", type=Path)
    parser.add_argument("--peers", required=True, metavar="PYTHON")
    parser.add_argument("--only", nargs="+", choices=PEERS, default=PEERS)
    parser.add_argument("--solves", type=int, default=9)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        ours = reanalyse(RunFolder(options.run), options.solves, Path(scratch))
        print(f"reanalysis {ours:.1f} s", flush=True)
        for name in options.only:
            command = [options.peers, "-I", Path(__file__).with_name("peer_solvers.py"), scratch, name]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if done.returncode:
                print(f"{name} failed with status {done.returncode}: {done.stderr[-300:]}")
                continue
            peer = json.loads(done.stdout)
            print(
                f"{name} {peer['seconds']:.1f} s, {peer['seconds'] / ours:.2f} times as long; "
                f"it differs from our answer in float32 by {peer['difference']:.0e} in the energy norm",
                flush=True,
            )


if __name__ == "__main__":
    main()
