"""A cantilever fibre pier in its plane, from cracking to about 4% drift."""

from tests.benchmarks.frames import compare, short_records
from tests.peers.opensees_frames import SOLVERS, peak_drift
from tests.structures import PIER
from tests.support import model_of


def run():
    model = model_of(**PIER, time_step=1)
    return compare(
        model,
        "peak_drift",
        "steel_strength",
        short_records(4),
        [0.2, 0.5, 0.9],
        32,
        peak_drift,
        SOLVERS,
        40,
    )
