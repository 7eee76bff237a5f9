"""What the whole record says of the gauges across joints and interfaces."""

import numpy as np

from twin.bridge.sensors import GapGauge
from twin.health.evidence import Evidence
from twin.health.findings import service_period
from twin.sensing.statistics import daily_means, median, start_of_last_run


def movement_baselines(evidence: Evidence) -> tuple[dict[str, float], dict[str, float]]:
    """By gauge: what it reads while nothing has moved, and since when it has read about as now.

    Creep shortens a gauge across a closed joint; its lowest yearly median follows that.
    """
    closed, since = {}, {}
    for gauge in evidence.bridge.sensors_of(GapGauge):
        days, daily = evidence.record.day_starts, daily_means(evidence.hourly[gauge.id])
        own = np.isfinite(daily) & (days >= service_period(gauge, days[-1])[0])
        if not own.any():
            continue
        days, daily = days[own], daily[own]
        if gauge.opens:
            years = np.array_split(daily, max(len(daily) // 365, 1))
            closed[gauge.id] = min(0.0, *(float(median(year)) for year in years))
        moved = np.abs(daily - closed.get(gauge.id, 0.0))
        since[gauge.id] = float(days[start_of_last_run(moved >= moved[-1] / 2)])
    return closed, since
