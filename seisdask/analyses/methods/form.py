"""The first-order reliability method, with an optional second-order correction."""

import collections
import math

import numpy as np
from scipy import special

from seisdask.analyses.by_record import over_records
from seisdask.analyses.design_points import (
    SearchOptions,
    importance_factors,
    search_runs,
    values_at,
)
from seisdask.analyses.limit_states import Case, LimitStates, Space
from seisdask.analyses.probabilities import Entry, known
from seisdask.analyses.reliability import ReliabilityAnalysis
from seisdask.analyses.result import Result, counted
from seisdask.analyses.simulation import LEAST_SAMPLES, Simulation, Target
from seisdask.schema import Count
from seisdask.statistics.design_point import (
    DesignPoint,
    find_curvatures,
    second_order_probability,
)
from seisdask.statistics.estimates import Estimate

_FALLBACK_COV = 0.05
_FALLBACK_CONFIDENCE = 0.95
_UNCORRECTED = "first order only"


class Form(SearchOptions, ReliabilityAnalysis):
    """A search for the design point of every state, level and record."""

    sorm: bool = False
    """Correct each probability for the curvatures of the limit surface."""
    fallback_runs: Count = 2000
    """The most runs of the sampling that stands in for one failed search."""

    def expected_runs(self, space: Space) -> int:
        return search_runs(space) + self.sorm * int(np.prod(space.shape)) * len(space.names) ** 2

    def solve(self, states: LimitStates) -> tuple[list[Entry], Result]:
        found = self.search(states)
        curvatures = states.drive(
            (case, find_curvatures(each, 2 * self.step))
            for case, each in found.items()
            if self.sorm and each.ending == "converged"
        )
        sampled = self._sample(states, [c for c, each in found.items() if math.isnan(each.beta)])
        rows = {
            case: _describe(states, case, each, curvatures.get(case), sampled.get(case))
            for case, each in found.items()
        }
        entries, tables = over_records(states.space, rows)
        notes = Result(
            {"searches": dict(collections.Counter(each.ending for each in found.values()))},
            warnings=_warnings(list(rows.values()), found),
            assumptions=self._assumptions(states.space, found),
        )
        return entries, notes | tables

    def _sample(self, states: LimitStates, cases: list[Case]) -> dict[Case, Estimate]:
        simulation, records = Simulation(states, _FALLBACK_CONFIDENCE), states.space.records
        targets = [
            Target(c.level * records + c.record, c.level, [c.state], [c.record]) for c in cases
        ]
        simulation.run(targets, LEAST_SAMPLES, self.fallback_runs, _FALLBACK_COV)
        return {c: simulation.estimates(t)[0] for c, t in zip(cases, targets, strict=True)}

    def _assumptions(self, space: Space, found: dict[Case, DesignPoint]) -> list[str]:
        shape = "a paraboloid (SORM, Hohenbichler and Rackwitz)" if self.sorm else "a plane (FORM)"
        sentences = [
            f"Each limit surface is taken as {shape} at one design point, found by improved HL-RF in "
            "standard normal space. A state that can be reached in two distinct ways is "
            "underestimated; monte-carlo or subset would show that."
        ]
        if far := sum(each.ending == "beyond radius" for each in found.values()):
            sentences.append(
                f"{counted(far, 'search', 'searches')} met no limit surface within "
                f"{self.radius_in(space):g} standard deviations, and gave a probability of 0 or 1."
            )
        return sentences


def _describe(
    states: LimitStates,
    case: Case,
    found: DesignPoint,
    curvatures: np.ndarray | None,
    sampled: Estimate | None,
) -> Entry:
    entry: Entry = {"probability": float(special.ndtr(-found.beta)), "index": known(found.beta)}
    entry["runs"] = int(states.runs[case])
    if sampled is not None:
        entry["probability"] = known(sampled.probability)
        entry["interval"] = (
            [sampled.low, sampled.high] if entry["probability"] is not None else None
        )
        return entry | {"note": f"search failed ({found.ending}); sampled"}
    if found.ending != "converged":
        return entry | {"note": found.ending}
    assert found.point is not None and found.direction is not None
    entry["design_point"] = values_at(states, case.state, found.point)
    entry["importance"] = importance_factors(states.space, found.direction)
    if curvatures is not None:
        entry["first_order_probability"] = entry["probability"]
        if math.isnan(corrected := second_order_probability(found.beta, curvatures)):
            return entry | {"note": _UNCORRECTED}
        entry["probability"] = corrected
    return entry


def _warnings(searches: list[Entry], found: dict[Case, DesignPoint]) -> list[str]:
    warnings = []
    endings = collections.Counter(e.ending for e in found.values() if math.isnan(e.beta))
    if endings:
        causes = ", ".join(f"{ending}: {count:,}" for ending, count in endings.most_common())
        warnings.append(
            f"{endings.total():,} of {counted(len(found), 'search', 'searches')} failed ({causes}). "
            "They give no index or design point, and plain sampling gave their probabilities. "
            "A collapse, a demand of 0 or a rough response does that; for the last, raise step."
        )
    if count := sum(entry.get("note") == _UNCORRECTED for entry in searches):
        warnings.append(
            f"At {counted(count, 'design point')} the surface bends too sharply for SORM, or a run "
            "beside it gave no demand. The first-order probability stands there."
        )
    return warnings
