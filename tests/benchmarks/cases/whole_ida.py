"""A whole IDA on one worker, beside the same runs in one batch, whose lanes are always full."""

import numpy as np

from seisdask.engine.runs import Job, Runs
from tests.benchmarks.frame_ida import traced
from tests.benchmarks.timing import best_of, comparison


def run():
    study, result, made = traced(workers=1)
    job = Job(study.problem.model, study.problem.records)
    runs = Runs(made.record.values, made.scale.values, made.intensity.values)
    packed, responses = best_of(1, lambda: job.answer(runs))
    seconds, drifts = result.summary["run_seconds"], responses.demands["peak_drift"]
    peer = "the same runs, known in advance and answered as one batch"
    return comparison(
        peer, 0.8, seconds / len(runs), packed / len(runs), made.peak_drift.values, drifts
    ) | {"runs_by_round": np.bincount(made["round"])[1:].tolist(), "seconds": seconds}
