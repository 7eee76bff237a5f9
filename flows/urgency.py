"""Whether readings that have just been stored should not wait for the next scheduled run."""

import time
from collections.abc import Sequence

import numpy as np
from sqlalchemy import Connection

from connectors import readings
from connectors.batch import Batch
from connectors.store.sources import channels_of
from flows.site import Site
from twin.arrays import Floats
from twin.bridge import MonitoredBridge, require_twin
from twin.bridge.loggers import caseless
from twin.bridge.sensors import JointGauge, Sensor, SlipGauge, TendonCell
from twin.calibration.load_cells import SUDDEN
from twin.checks.movement import is_past_limit
from twin.sensing.conversion import nanoseconds
from twin.units import HOUR

_ANY_ZONE = 15 * HOUR  # between a wall clock's stamp and UTC


def is_urgent(site: Site, bridge_id: str, batches: Sequence[Batch]) -> bool:
    """A load cell that has just dropped, or a joint or interface that has just passed its limit."""
    bridge = site.bridge(bridge_id)
    fresh_from = nanoseconds(time.time() - bridge.monitoring.stale_after)
    fresh = [batch for batch in batches if len(batch.stamps) and batch.stamps.max() > fresh_from]
    columns = {
        name
        for batch in fresh
        for column in batch.values
        for name in bridge.spellings.get(caseless(column), ())
    }
    columns |= {log.channels[c] for log in bridge.loggers for c in columns & log.channels.keys()}
    watched = [
        sensor
        for sensor in bridge.sensors
        if isinstance(sensor, TendonCell | JointGauge | SlipGauge) and channels_of(sensor) & columns
    ]
    if not watched:
        return False
    start = min(int(b.stamps.min()) - nanoseconds(_ANY_ZONE) * (b.clock != "utc") for b in fresh)
    with site.store.read() as connection:
        for sensor in watched:
            values, new = _values(connection, bridge, sensor, max(start, fresh_from))
            if isinstance(sensor, TendonCell):
                force = sensor.strands * require_twin(bridge).tendon(sensor.tendon).jacking_force
                if (np.maximum.accumulate(values) - values > 0.7 * SUDDEN * force).any():
                    return True
            elif (np.diff(is_past_limit(bridge, sensor, values), prepend=0)[new:] > 0).any():
                return True
    return False


def _values(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, start: int
) -> tuple[Floats, int]:
    """The plausible ones from the last before `start`, with the index of the first that is not."""
    low, high = sensor.plausible_range
    try:
        earlier = readings.last_time(connection, bridge, sensor, start) or start
        for since in (earlier, earlier - nanoseconds(bridge.monitoring.stale_after)):
            samples = readings.converted(connection, bridge, sensor, since)
            samples = samples[(samples.values >= low) & (samples.values <= high)]
            if new := int(np.searchsorted(samples.times, start)):
                return samples.values[new - 1 :], 1
    except readings.AmbiguousSource:  # the scheduled run reports it
        return np.empty(0), 0
    return samples.values, 0
