"""Fatigue for a monitoring run, from the stored counts. Instants are seconds."""

from collections.abc import Sequence

from sqlalchemy import Connection

from connectors.readings import AmbiguousSource
from connectors.store import retention
from connectors.store.derived.fatigue import SPANS, Counts, Progress, progress_of
from flows.monitor.fatigue_counts import count_part, counting_key, update_counts
from twin.analysis.factors import Ensemble
from twin.bridge import Bridge
from twin.bridge.cracks import Crack
from twin.bridge.sensors import SectionStrainGauge
from twin.checks.result import CheckResult
from twin.checks.traffic import traffic_checks
from twin.errors import InputError
from twin.fatigue.count import Count
from twin.fatigue.gauges import GaugeHealth, health_of, strain_gauges
from twin.fatigue.history import CountHistory
from twin.fatigue.transfer import LineFigures
from twin.units import DAY_NS

__all__ = ["fatigue_checks", "gauge_health", "update_counts"]


def fatigue_checks(
    connection: Connection,
    bridge: Bridge,
    as_of: float,
    ensemble: Ensemble | None = None,
    cracks: Sequence[Crack] = (),
    analysed: tuple[float, LineFigures] | None = None,
) -> list[CheckResult]:
    """Return `traffic_checks` of the stored counts. Call `update_counts` first."""
    progress = progress_of(connection, bridge.id)
    histories = [
        _StoredHistory(connection, bridge, gauge, progress.get(gauge.id, Progress()), as_of)
        for gauge in strain_gauges(bridge)
    ]
    return traffic_checks(bridge, histories, as_of, ensemble, cracks, analysed)


def gauge_health(
    connection: Connection, bridge: Bridge, sensor_id: str, as_of: float
) -> GaugeHealth:
    """Return ok, stuck, spiking or out-of-range, or unknown without any fast reading."""
    gauge = bridge.sensor(sensor_id)
    if not isinstance(gauge, SectionStrainGauge):
        raise InputError(f'"{sensor_id}" is a {gauge.type}; cycles are counted for strain gauges')
    progress = progress_of(connection, bridge.id).get(sensor_id, Progress())
    return health_of(_StoredHistory(connection, bridge, gauge, progress, as_of).lifetime)


class _StoredHistory(CountHistory):
    def __init__(
        self,
        connection: Connection,
        bridge: Bridge,
        gauge: SectionStrainGauge,
        progress: Progress,
        as_of: float,
    ) -> None:
        current = progress.key == counting_key(bridge, gauge)
        super().__init__(bridge, gauge, as_of, current, progress.waiting, progress.problem)
        self._connection, self._excluded = connection, progress.excluded
        self._counts = Counts(connection, bridge.id, gauge.id)

    def covering(self, start: int, end: int, by_day: bool = False) -> list[Count]:
        return self._counts.covering(start, end, SPANS.index(DAY_NS if by_day else max(SPANS)))

    def recounted(self, start: int, end: int) -> list[Count] | None:
        connection, bridge = self._connection, self.bridge
        horizon = retention.horizon(connection, bridge.id)
        if horizon is not None and start < horizon:
            return None
        try:
            count = count_part(connection, bridge, self.gauge, self._excluded, (start, end))
        except AmbiguousSource:
            return None
        return [count] if count else []
