"""What a study will cost, before it is run."""

from typing import NamedTuple

from seisdask.engine.pilot import try_here
from seisdask.engine.runs import Job
from seisdask.study.study import Study

_GUESSED_BYTES = 100


class Estimate(NamedTuple):
    runs: int
    is_exact: bool
    core_seconds: float | None
    """None for a user's model, which is not run for this."""
    disk_bytes: int
    """Before compression."""


def estimate(study: Study, name: str) -> Estimate:
    outline, problem = study.outlines[name], study.problem
    if outline.typical is None or problem.model.is_users_code:
        return Estimate(outline.runs, outline.is_exact, None, outline.runs * _GUESSED_BYTES)
    pilot = try_here(
        Job(problem.model, problem.records, study.analyses[name].histories), outline.typical
    )
    runs = outline.runs
    return Estimate(runs, outline.is_exact, runs * pilot.seconds, runs * pilot.layout.bytes_a_run)
