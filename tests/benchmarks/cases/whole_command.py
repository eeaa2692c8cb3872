"""`seisdask run` on two million oscillators and two cores, from start-up to report."""

import subprocess
import tempfile
import time

import numpy as np
import psutil
import xarray

from tests.benchmarks.cases.oscillator import HARDENING, peer_model
from tests.benchmarks.chains import far_field
from tests.benchmarks.timing import best_of, comparison, fastest
from tests.peers import opensees_chain
from tests.support import COMMAND, ROOT

SAMPLES, LEVELS, CORES = 2273, 20, 2
SETTINGS = [
    f"analyses.stripes.samples={SAMPLES}",
    "model.time_step=1",  # each record's own step, as the peer has
    "random.damping=false",
    "random.hardening=false",
    f"model.hardening={HARDENING}",
]


def watched(arguments):
    """Wall seconds of a command, and the peak memory of its largest process in bytes."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(arguments, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            peak = max(peak, *(p.memory_info().rss for p in [process, *process.children(True)]))
        except psutil.Error:
            continue
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"the command ended with {process.returncode}")
    return time.perf_counter() - start, peak


def run():
    records = far_field()
    with tempfile.TemporaryDirectory() as out:
        arguments = [
            *COMMAND,
            "run",
            ROOT / "studies/quickstart",
            "--out",
            out,
            "--workers",
            str(CORES),
        ]
        seconds, memory = watched([*arguments, *(f"--set={setting}" for setting in SETTINGS)])
        runs = xarray.open_zarr(f"{out}/results.zarr", group="stripes")
        total = runs.sizes["run"]
        sample = runs.isel(
            run=(np.arange(len(records)) * LEVELS + np.arange(len(records)) % LEVELS) * SAMPLES
        ).load()

    def peer(solver, count):
        inputs = zip(
            records[:count], sample.yield_coefficient.values, sample.scale.values, strict=False
        )
        return [opensees_chain.peaks(*peer_model(c), r, s, solver=solver)[0] for r, c, s in inputs]

    solver = fastest(opensees_chain.SOLVERS, lambda solver: peer(solver, 2))
    peer_seconds, peaks = best_of(2, lambda: peer(solver, len(records)))
    own = sample.peak_displacement.values
    figures = comparison(
        "OpenSeesPy", 400, seconds / total, peer_seconds / len(records) / CORES, own, peaks
    )
    return figures | {"runs": total, "seconds": seconds, "peak_memory_mb": memory / 1e6}
