"""Hunt-and-fill on a moment frame, beside fine fixed steps. It counts runs, not seconds."""

import numpy as np

from tests.benchmarks.frame_ida import traced

STEP = 0.05  # g: under 1% of the median capacity
TOLERANCE = 0.02


def run():
    _, hunt, _ = traced(tolerance=TOLERANCE)
    _, grid, _ = traced(levels={"start": STEP, "stop": 30, "step": STEP})
    own, first = (r.table("capacities")["collapse seen at"].to_numpy() for r in (hunt, grid))
    runs, needed = hunt.summary["runs"]["total"], int(np.round(first / STEP).sum())
    differences = np.abs(own / first - 1)
    within = int((differences <= TOLERANCE).sum())
    return {
        "peer": f"fixed steps of {STEP} g, up to each first collapse",
        "speedup": needed / runs,
        "target": 3,
        "meets_target": needed >= 3 * runs and within >= 40,
        "max_relative_difference": float(differences.max()),
        "records_within_tolerance": within,
        "records": len(own),
        "median_collapse": float(np.median(first)),
        "runs": runs,
        "peer_runs": needed,
        "failed": hunt.summary["runs"]["failed"] + grid.summary["runs"]["failed"],
    }
