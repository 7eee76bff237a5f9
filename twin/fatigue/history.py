"""Which of a gauge's counts are evidence at an instant, and when to doubt them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

from twin.bridge import Bridge
from twin.bridge.sensors import SectionStrainGauge
from twin.fatigue.count import Count, join
from twin.fatigue.gauges import GaugeTraffic, doubt_about
from twin.sensing.conversion import EARLIEST, nanoseconds
from twin.units import DAY_NS, HOUR_NS


class CountHistory(ABC):
    """A gauge's counts up to and including `as_of` (s). Every other time is in nanoseconds.

    A subclass reads them from where they are kept. `current` is false if they were counted for
    another description of the gauge, `waiting` has the stretches that are yet to be counted, and
    `problem` says why the readings cannot be read.
    """

    def __init__(
        self,
        bridge: Bridge,
        gauge: SectionStrainGauge,
        as_of: float,
        current: bool,
        waiting: Sequence[tuple[int, int]],
        problem: str,
    ) -> None:
        self.bridge, self.gauge, self.as_of = bridge, gauge, as_of
        self.waiting, self._problem = waiting, problem
        self.end = nanoseconds(as_of) + 1
        self._usable = current and as_of >= bridge.completed

    @abstractmethod
    def covering(self, start: int, end: int, by_day: bool = False) -> list[Count]:
        """Return counts of the hours from `start` on that have no sample from `end` on.

        With `by_day`, none spans two UTC days.
        """

    @abstractmethod
    def recounted(self, start: int, end: int) -> list[Count] | None:
        """Return part of an hour, counted from its waveform; None if that cannot be had."""

    @cached_property
    def lifetime(self) -> Count | None:
        """All that the gauge has shown in service."""
        return _joined(self._since(EARLIEST))

    def days(self, start: int) -> list[Count]:
        """Return one count for each UTC day that has any, from the day that holds `start`."""
        by_day: dict[int, list[Count]] = {}
        for count in self._since(start // DAY_NS * DAY_NS, by_day=True):
            by_day.setdefault(count.first // DAY_NS, []).append(count)
        return [join(counts) for counts in by_day.values()]

    @cached_property
    def traffic(self) -> GaugeTraffic:
        """Its lifetime, its window, and any reason why it cannot vouch for today's traffic."""
        doubt = doubt_about(self.bridge, self.gauge, self.lifetime, self.as_of)
        if self._problem:
            doubt = f"{self.gauge.id} cannot be read: {self._problem.rstrip('.')}"
        elif self.as_of < self.bridge.completed:
            doubt = "The bridge is not yet complete"
        elif not self._usable or any(start < self.end for start, _ in self.waiting):
            doubt = f"{self.gauge.id} has readings that are not counted yet"
        window = self._window() if self.lifetime else None
        return GaugeTraffic(self.gauge, self.lifetime, window, doubt)

    def _since(self, start: int, by_day: bool = False) -> list[Count]:
        """From the hour that holds `start`."""
        if not self._usable or start >= self.end:
            return []
        return self.covering(start // HOUR_NS * HOUR_NS, self.end, by_day) + self._unfinished_hour

    @cached_property
    def _unfinished_hour(self) -> list[Count]:
        """The part up to `as_of` of an hour that has later samples too."""
        hour = (self.end - 1) // HOUR_NS * HOUR_NS
        if any(each.first < self.end <= each.last for each in self.covering(hour, hour + HOUR_NS)):
            return self.recounted(hour, self.end) or []
        return []

    def _window(self) -> Count | None:
        """Its first hour is counted again from the very start, where that can alter the result."""
        start = nanoseconds(self.as_of - self.bridge.monitoring.fatigue_window)
        counts = self._since(start)
        if not counts or counts[0].first >= start:
            return _joined(counts)
        whole, next_hour = join(counts), start // HOUR_NS * HOUR_NS + HOUR_NS
        later = counts[1:] if counts[0].last < next_hour else self._since(next_hour)
        if (rest := _joined(later)) and rest.traffic and rest.greatest == whole.greatest:
            return rest
        first = self.recounted(start, min(next_hour, self.end))
        return whole if first is None else _joined(first + later)


def _joined(counts: list[Count]) -> Count | None:
    return join(counts) if counts else None
