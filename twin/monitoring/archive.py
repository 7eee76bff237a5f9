"""A bridge's readings and earlier results as one run sees them, and when a review is due."""

import hashlib
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, TypeVar

from twin.analysis.parameters import Parameters
from twin.bridge import Bridge, MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.calibration.measurements import made_by
from twin.calibration.review import Review, review
from twin.checks.assessment import Assessment
from twin.checks.result import CheckResult
from twin.health.screening import Screening, screen
from twin.health.verdicts import Contact
from twin.loadtests.evidence import LoadTestEvidence
from twin.sensing.record import Record
from twin.sensing.samples import Samples
from twin.units import DAY, HOUR

Result = TypeVar("Result")
Derived = Literal["review", "outlook", "design", "lines"]

_SETTLING = 6 * HOUR  # for a day's last readings to arrive
_YOUNG_DAYS = 60  # a record is reviewed daily until it is this long
_NOT_REVIEWED: dict[str, Any] = {
    **dict.fromkeys(("id", "name", "display_units", "limits", "monitoring"), True),
    **dict.fromkeys(("former_sensors", "rating", "service", "cracks"), True),
    "measurements": True,  # each counts from its own date, and clears no standing finding
    "sensors": {"__all__": {"limits", "place"}},
}


def week_start(bridge: MonitoredBridge, as_of: float) -> float:
    """A midnight, UTC, on the weekday of the bridge's completion.

    Each new week takes effect at a time of day drawn from the id, which spreads a fleet's reviews.
    """
    drawn = zlib.crc32(bridge.id.encode())
    today = (as_of - _SETTLING - drawn % (DAY - _SETTLING)) // DAY
    weekday = bridge.completed // DAY if isinstance(bridge, Bridge) else drawn
    return (today - (today - weekday) % 7) * DAY


def review_end_day(bridge: MonitoredBridge, days: tuple[int, int] | None, as_of: float) -> int:
    """The first day, counted from 1970, that the review in force at `as_of` has not seen."""
    if days is None:
        return 0
    today = int((as_of - _SETTLING) // DAY)
    if today - days[0] > _YOUNG_DAYS:
        today = int(week_start(bridge, as_of) // DAY)
    return min(today, days[1] + 1)


class Archive(ABC):
    """The service reads it from the store; backtests and benchmarks hold it in memory."""

    parameters: Parameters | None = None  # in place of all, as when a benchmark withholds a model

    def __init__(
        self,
        bridge: MonitoredBridge,
        as_of: float,
        until: float,
        days: tuple[int, int] | None,
        tests: Sequence[LoadTestEvidence],
    ) -> None:
        """Readings count up to `until`. `days` are the first and last that have any by then."""
        self.bridge, self.as_of, self.until, self.days = bridge, as_of, until, days
        self.tests = [test for test in tests if test.end <= as_of]
        self.measurements = (
            made_by(bridge, as_of).measurements if isinstance(bridge, Bridge) else ()
        )
        self.end_day = review_end_day(bridge, days, as_of)

    @abstractmethod
    def record(self, first_day: int, until: float) -> Record:
        """The rollups up to and including the instant `until`."""

    @abstractmethod
    def readings(self, sensor: Sensor, start: float, end: float | None = None) -> Samples:
        """Its converted readings from `start` to `end` or the time of the run, in SI."""

    @abstractmethod
    def previous(self) -> Assessment | None:
        """The assessment of the run before this one, if there was one."""

    @abstractmethod
    def contacts(self, recent: Record) -> dict[str, Contact]:
        """By sensor, what is known of it beyond its rollups."""

    @abstractmethod
    def traffic_checks(self, bridge: Bridge, review: Review) -> list[CheckResult]:
        """The checks that rest on counted cycles."""

    @abstractmethod
    def _kept_or_made(self, kind: Derived, key: str, make: Callable[[], Result]) -> Result:
        """The result that was last made under this key, or else a new one."""

    @abstractmethod
    def _last(self, kind: Derived) -> Any:
        """The latest result of its kind, whatever it was made from; None if there is none."""

    def result(self, kind: Derived, inputs: object, make: Callable[[], Result]) -> Result:
        """A result that rests on the review. `inputs` are those beyond the review's own."""
        described = repr((self._described, self.end_day, self.tests, self.measurements, inputs))
        return self._kept_or_made(kind, hashlib.sha256(described.encode()).hexdigest(), make)

    @cached_property
    def _described(self) -> str:
        described = self.bridge.model_dump_json(exclude=_NOT_REVIEWED)
        return hashlib.sha256(described.encode()).hexdigest()

    @cached_property
    def screening(self) -> Screening:
        """The review in force: a `Review`, if the bridge has a twin."""
        return self.result("review", (), self._review)

    def _review(self) -> Screening:
        first_day = min(self.days[0] if self.days else 0, self.end_day - 1)
        record = self.record(first_day, self.end_day * DAY - 1e-6)
        if not isinstance(self.bridge, Bridge):
            return screen(self.bridge, record)
        # What a fit has found gradually, a later fit might explain away. So it is carried over.
        earlier, standing = self._last("review"), []
        if earlier and earlier.described == self._described and earlier.end <= record.end:
            standing = [change for change in earlier.findings.changes if not change.learnt]
        bridge = made_by(self.bridge, self.as_of)
        reviewed = review(bridge, record, self.tests, self.parameters, standing)
        return replace(reviewed, described=self._described)
