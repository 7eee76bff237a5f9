"""Fatigue for a monitoring run, from the stored counts. Instants are seconds."""

from collections.abc import Callable, Sequence
from functools import cache

from sqlalchemy import Connection

from connectors.readings import AmbiguousSource
from connectors.store import retention
from connectors.store.fatigue import Counts, Progress, progress_of
from flows.fatigue_counts import count_part, counting_key, update_counts
from twin.analysis.factors import Ensemble
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.bridge.sensors import SectionStrainGauge
from twin.checks.neutral_axis import neutral_axis_check
from twin.checks.result import CheckResult
from twin.checks.strand_range_all import steel_checks
from twin.errors import InputError
from twin.fatigue.count import Count, join
from twin.fatigue.gauges import (
    GaugeHealth,
    GaugeTraffic,
    doubt_about,
    gauge_below,
    health_of,
    strain_gauges,
)
from twin.fatigue.transfer import Analysis, GaugedLine, LineFigures
from twin.sensing.conversion import EARLIEST, nanoseconds
from twin.units import DAY_NS, HOUR_NS

__all__ = ["fatigue_checks", "gauge_health", "update_counts"]

_DAYS = 1  # the level of the store's daily rows
_AXIS_SEARCH_NS = 14 * DAY_NS  # in which vehicles are sought to place the neutral axis


def fatigue_checks(
    connection: Connection,
    bridge: Bridge,
    as_of: float,
    ensemble: Ensemble | None = None,
    cracks: Sequence[Crack] = (),
    analysed: tuple[float, LineFigures] | None = None,
) -> list[CheckResult]:
    """After `update_counts`. `cracks` are any that the bridge file does not list.

    `analysed` is an instant at which to analyse the girder lines, and the figures that earlier
    calls found for it, which this one adds to.
    """
    instant, figures = analysed or (as_of, {})
    known = [crack for crack in (*bridge.cracks, *cracks) if crack.found <= as_of]
    progress = progress_of(connection, bridge.id)
    records = {
        gauge.id: _Record(connection, bridge, gauge, progress.get(gauge.id, Progress()), as_of)
        for gauge in strain_gauges(bridge)
    }
    evidence = {id_: record.evidence() for id_, record in records.items()}

    @cache
    def model(line: str) -> GaugedLine:
        analysis = Analysis(instant, figures.setdefault(line, {}))
        return GaugedLine(bridge, line, as_of, ensemble, known, analysis)

    results = steel_checks(bridge, list(evidence.values()), known, model)
    for record in records.values():
        if below := gauge_below(bridge, record.gauge):
            results += _axis_check(record, evidence[record.gauge.id], evidence[below.id], model)
    return results


def gauge_health(
    connection: Connection, bridge: Bridge, sensor_id: str, as_of: float
) -> GaugeHealth:
    """Ok, stuck, spiking or out-of-range; unknown without a fast reading. Silence is not judged."""
    return health_of(_joined(_record(connection, bridge, sensor_id, as_of).since(EARLIEST)))


class _Record:
    """A gauge's counts up to and including an instant."""

    def __init__(
        self,
        connection: Connection,
        bridge: Bridge,
        gauge: SectionStrainGauge,
        progress: Progress,
        as_of: float,
    ) -> None:
        self.connection, self.bridge, self.gauge = connection, bridge, gauge
        self.progress, self.as_of, self.end = progress, as_of, nanoseconds(as_of) + 1
        self.counts = Counts(connection, bridge.id, gauge.id)
        self.usable = progress.key == counting_key(bridge, gauge) and as_of >= bridge.completed
        self._unfinished_hour: list[Count] = []
        hour = (self.end - 1) // HOUR_NS * HOUR_NS
        stored = self.counts.hours(hour, hour + 1).get(hour) if self.usable else None
        if stored and stored.count.first < self.end <= stored.count.last:
            self._unfinished_hour = self._recounted(hour, self.end) or []

    def since(self, start: int, level: int = 3) -> list[Count]:
        """From the hour that holds `start`."""
        if not self.usable or start >= self.end:
            return []
        return (
            self.counts.covering(start // HOUR_NS * HOUR_NS, self.end, level)
            + self._unfinished_hour
        )

    def days(self, start: int) -> list[Count]:
        by_day: dict[int, list[Count]] = {}
        for count in self.since(start // DAY_NS * DAY_NS, _DAYS):
            by_day.setdefault(count.first // DAY_NS, []).append(count)
        return [join(counts) for counts in by_day.values()]

    def evidence(self) -> GaugeTraffic:
        lifetime = _joined(self.since(EARLIEST))
        doubt = doubt_about(self.bridge, self.gauge, lifetime, self.as_of)
        if self.progress.problem:
            doubt = f"{self.gauge.id} cannot be read: {self.progress.problem.rstrip('.')}"
        elif self.as_of < self.bridge.completed:
            doubt = "The bridge is not yet complete"
        elif not self.usable or any(start < self.end for start, _ in self.progress.waiting):
            doubt = f"{self.gauge.id} has readings that are not counted yet"
        return GaugeTraffic(self.gauge, lifetime, self._window() if lifetime else None, doubt)

    def _window(self) -> Count | None:
        """Its first hour is counted again from the very start, where that can alter the result."""
        start = nanoseconds(self.as_of - self.bridge.monitoring.fatigue_window)
        counts = self.since(start)
        if not counts or counts[0].first >= start:
            return _joined(counts)
        next_hour = start // HOUR_NS * HOUR_NS + HOUR_NS
        whole, later = (
            join(counts),
            counts[1:] if counts[0].last < next_hour else self.since(next_hour),
        )
        if (rest := _joined(later)) and rest.traffic and rest.greatest == whole.greatest:
            return rest
        first = self._recounted(start, min(next_hour, self.end))
        return whole if first is None else _joined(first + later)

    def _recounted(self, start: int, end: int) -> list[Count] | None:
        """Part of an hour. None if its waveform cannot be had."""
        horizon = retention.horizon(self.connection, self.bridge.id)
        if horizon is not None and start < horizon:
            return None
        try:
            excluded = self.progress.excluded
            count = count_part(self.connection, self.bridge, self.gauge, excluded, (start, end))
        except AmbiguousSource:
            return None
        return [count] if count else []


def _joined(counts: list[Count]) -> Count | None:
    return join(counts) if counts else None


def _record(connection: Connection, bridge: Bridge, sensor_id: str, as_of: float) -> _Record:
    gauge = bridge.sensor(sensor_id)
    if not isinstance(gauge, SectionStrainGauge):
        raise InputError(f'"{sensor_id}" is a {gauge.type}; cycles are counted for strain gauges')
    progress = progress_of(connection, bridge.id).get(sensor_id, Progress())
    return _Record(connection, bridge, gauge, progress, as_of)


def _axis_check(
    record: _Record, upper: GaugeTraffic, lower: GaugeTraffic, model: Callable[[str], GaugedLine]
) -> list[CheckResult]:
    """It applies once both gauges have given fast readings."""
    if upper.lifetime is None or lower.lifetime is None:
        return []
    # The upper gauge may sit on the axis and rightly show no traffic; it must only be working.
    health = health_of(upper.lifetime)
    doubt = lower.doubt or (upper.doubt if health.health not in ("ok", "spiking") else "")
    if record.progress.waiting:
        doubt = upper.doubt
    began = max(upper.lifetime.first, lower.lifetime.first) // DAY_NS * DAY_NS
    early = record.counts.covering(began, min(began + _AXIS_SEARCH_NS, record.end), _DAYS)
    line = model(upper.gauge.line)
    modelled = line.neutral_axis(line.station(upper.gauge.x))
    recent = record.days(record.end - _AXIS_SEARCH_NS)
    return [
        neutral_axis_check(
            record.bridge, lower.gauge, upper.gauge, modelled, early, recent, record.as_of, doubt
        )
    ]
