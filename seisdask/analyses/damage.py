"""The `[damage]` table of a study: which demand marks which state."""

import itertools
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pydantic

from seisdask.errors import InputError, suggest
from seisdask.models.batch import Demand, Output, Responses, Status
from seisdask.schema import KeyProblem, Quantity, Spec, show

_STATES = ("first_yield", "slight", "moderate", "extensive", "complete")
DRIFT_LIMITS = {
    name: dict(zip(_STATES[-len(limits) :], limits, strict=True))
    for name, limits in {
        "hazus-nonseismic": (0.005, 0.010, 0.020, 0.050),
        "hazus-seismic": (0.010, 0.025, 0.050, 0.075),
        "dutta-nonseismic": (0.005, 0.007, 0.015, 0.025, 0.050),
        "dutta-seismic": (0.008, 0.010, 0.025, 0.050, 0.075),
        "jeon-nonseismic": (0.005, 0.010, 0.015, 0.040),
        "jeon-seismic": (0.006, 0.015, 0.040, 0.070),
    }.items()
}
"""Of concrete bridge piers: HAZUS (1999), Dutta (1999) and Jeon et al. (2014)."""
_USUAL_ORDERS = (
    ("slight", "moderate", "extensive", "complete"),
    ("minor", "moderate", "major", "collapse"),
    ("ds1", "ds2", "ds3", "ds4", "ds5"),
    ("io", "ls", "cp"),
)
_MOST_STATES = 20


class LimitSet(NamedTuple):
    name: str
    limits: dict[str, float]
    """By state, rising."""

    def state_of(self, demand: np.ndarray, status: np.ndarray) -> np.ndarray:
        """How many limits each run reached. One that collapsed, or failed, reached them all."""
        reached = np.searchsorted(list(self.limits.values()), np.abs(demand), side="right")
        return np.where(status == Status.OK, reached, len(self.limits))


class Criteria(NamedTuple):
    """A damage table, resolved against the model's demands."""

    demand: Demand
    sets: list[LimitSet]
    """The study's own first. Empty if it has no damage table."""
    counts_failed: bool = False

    def states(self, responses: Responses) -> list[np.ndarray]:
        demand = self.demand.of(responses)
        return [limits.state_of(demand, responses.status) for limits in self.sets]

    @property
    def policy(self) -> str:
        if self.counts_failed:
            return 'counted as reaching every damage state (damage.failed = "exceed")'
        return 'left out of the fits (damage.failed = "exclude")'


class Damage(Spec):
    demand: str
    """A demand of the model. "storey_drift.2" is one entry of it, and "storey_drift" the largest."""
    limits: Any
    """The size of the demand at which each state begins, or a named set such as "hazus-seismic"."""
    compare: Any = None
    """Further sets to fit to the same runs: a list of names, or a table of sets."""
    failed: Literal["exclude", "exceed"] = "exclude"
    """Whether runs that fail numerically are left out, or counted as reaching every state."""

    @pydantic.model_validator(mode="after")
    def _check(self) -> Self:
        self._sets(None)
        return self

    def criteria(self, demands: Mapping[str, Output]) -> Criteria:
        try:
            demand = Demand.find(self.demand, demands)
        except InputError as error:
            raise InputError(f"damage.demand is {show(self.demand)}. {error}") from None
        try:
            sets = self._sets(None if demand.unit == "unknown" else demand.unit)
        except KeyProblem as problem:
            raise InputError(f"damage.{problem}") from None
        return Criteria(demand, sets, self.failed == "exceed")

    def _sets(self, unit: str | None) -> list[LimitSet]:
        own = self.limits if isinstance(self.limits, str) else "limits"
        sets = [LimitSet(own, _limits("limits", self.limits, unit))]
        others = self.compare or {}
        if isinstance(others, str | list | tuple):
            others = {str(name): name for name in ([others] if isinstance(others, str) else others)}
        if not isinstance(others, Mapping):
            raise KeyProblem("compare", f"is {show(others)}; it must be a list of names or a table")
        for name, limits in others.items():
            if name != own:
                sets.append(LimitSet(name, _limits(f"compare.{name}", limits, unit)))
        return sets


def criteria_of(damage: Damage | None, demands: Mapping[str, Output]) -> Criteria:
    if damage:
        return damage.criteria(demands)
    if not demands:
        raise InputError("The model returned no demand; return at least one number")
    return Criteria(Demand.find(next(iter(demands)), demands), [])


def _limits(key: str, given: object, unit: str | None) -> dict[str, float]:
    if isinstance(given, str):
        if given not in DRIFT_LIMITS:
            raise KeyProblem(key, f"is {show(given)}. {suggest(given, DRIFT_LIMITS)}")
        if unit not in ("1", None):
            raise KeyProblem(
                key, f"is {show(given)}, a set of drift ratios, but the demand is in {unit}"
            )
        return DRIFT_LIMITS[given]
    if not isinstance(given, Mapping) or not 1 <= len(given) <= _MOST_STATES:
        raise KeyProblem(
            key, f"is {show(given)}; give 1 to {_MOST_STATES} states, such as {{ slight = 0.02 }}"
        )
    limits = {}
    for state, value in given.items():
        try:
            limits[state] = Quantity(unit, above=0).read(value)
        except InputError as error:
            raise KeyProblem(f"{key}.{state}", f"is {show(value)}; {error}") from None
    ordered = sorted(limits, key=limits.__getitem__)
    for lower, higher in itertools.combinations(ordered, 2):
        if limits[lower] == limits[higher] or _is_worse(lower, higher):
            worse, milder = (lower, higher) if _is_worse(lower, higher) else (higher, lower)
            raise KeyProblem(
                f"{key}.{worse}",
                f"is {limits[worse]:g}; it must be above {milder}, {limits[milder]:g}",
            )
    return {state: limits[state] for state in ordered}


def _is_worse(first: str, second: str) -> bool:
    first, second = first.lower(), second.lower()
    return any(second in order[: order.index(first)] for order in _USUAL_ORDERS if first in order)
