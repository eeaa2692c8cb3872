"""Counts of runs by status, and the failures by cause."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from seisdask.models.batch import Status

MOST_CAUSES = 20
OTHER_CAUSES = "Other messages"


class Failure(NamedTuple):
    count_of_runs: int
    first_run: int


@dataclass
class Tally:
    counts: np.ndarray = field(default_factory=lambda: np.zeros(len(Status), np.int64))
    reused: int = 0
    failures: dict[str, Failure] = field(default_factory=dict)

    @classmethod
    def of(
        cls, status: np.ndarray, messages: dict[int, str], start: int = 0, reused: int = 0
    ) -> "Tally":
        tally = cls(np.bincount(status, minlength=len(Status)), reused)
        for run, message in sorted(messages.items()):
            tally._note(message, Failure(1, start + run))
        return tally

    def add(self, other: "Tally") -> None:
        self.counts += other.counts
        self.reused += other.reused
        for message, failure in other.failures.items():
            self._note(message, failure)

    def _note(self, message: str, failure: Failure) -> None:
        if message not in self.failures and len(self.failures) >= MOST_CAUSES:
            message = OTHER_CAUSES
        count, first = self.failures.get(message, Failure(0, failure.first_run))
        self.failures[message] = Failure(
            count + failure.count_of_runs, min(first, failure.first_run)
        )

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    def summary(self) -> dict[str, int]:
        ended = {status.name.lower(): int(self.counts[status]) for status in list(Status)[1:]}
        return {"total": self.total, **ended, "reused": self.reused}

    def causes(self) -> list[tuple[str, Failure]]:
        """The commonest first."""
        return sorted(self.failures.items(), key=lambda item: (-item[1].count_of_runs, item[0]))
