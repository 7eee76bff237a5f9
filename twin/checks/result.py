"""The outcome of one check at one place."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from twin.stored import stored

Status = Literal["ok", "unknown", "warning", "critical"]
Basis = Literal["model", "calibrated", "measured"]
RANK: dict[Status, int] = {"ok": 0, "unknown": 1, "warning": 2, "critical": 3}


@stored("CheckResult")
@dataclass(frozen=True)
class CheckResult:
    """Figures are in `unit`; `low` and `high` bound a 90% interval."""

    check: str
    location: str
    status: Status
    value: float | None
    low: float | None
    high: float | None
    limit: float | None
    unit: str
    basis: Basis
    reason: str  # the evidence in a sentence, or why there is none
    advice: str = ""  # what to look at, when the status is not ok
    since: float | None = None  # when the evidence first showed this status, if it tells
    settled: bool = True  # false while ok by too thin a margin to end an open alert
    guesses: tuple[str, ...] = ()  # the ranges in the bridge file that it rests on, by their keys
    deciding_guesses: tuple[str, ...] = ()  # those within which the status would differ


def worst(statuses: Iterable[Status]) -> Status:
    """Nothing checked is `unknown`."""
    return max(statuses, key=RANK.__getitem__, default="unknown")
