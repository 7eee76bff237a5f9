"""Whether readings that have just been stored should not wait for the next scheduled run."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

from connectors import readings
from connectors.batch import Batch
from connectors.store.alerts import read_alerts
from connectors.store.raw.sources import channels_of
from flows.ingest.carried import Carried
from flows.site import Site
from twin.alerts.alert import Alert, Cause
from twin.alerts.findings import material_step
from twin.alerts.lifecycle import materially_worse
from twin.bridge import MonitoredBridge
from twin.bridge.loggers import caseless
from twin.bridge.sensors import Sensor
from twin.checks.registry import urgent_parts
from twin.checks.urgency import Arrived
from twin.sensing.conversion import LATEST, nanoseconds
from twin.sensing.samples import Samples


def is_urgent(site: Site, bridge_id: str, batches: Sequence[Batch]) -> bool:
    """Return whether the urgent part of any check finds cause in the batches' fresh readings."""
    bridge = site.bridge(bridge_id)
    fresh_from = nanoseconds(time.time() - bridge.monitoring.stale_after)
    fresh = [batch for batch in batches if len(batch.stamps) and batch.stamps.max() > fresh_from]
    carried = [(batch, _channels(bridge, batch)) for batch in fresh]
    watched = [
        (urgency, sensor, own)
        for urgency in urgent_parts()
        for sensor in urgency.watched(bridge)
        if (own := [batch for batch, channels in carried if channels & channels_of(sensor)])
    ]
    if not watched:
        return False
    with site.store.read() as connection:
        stored = readings.StoredReadings(connection, bridge, whole_bridge=len(watched) > 1)
        new, alerts = Carried(site.folder, stored, fresh), read_alerts(connection, bridge_id)
        critical = {alert.cause: alert for alert in alerts if alert.severity == "critical"}
        for urgency, sensor, own in watched:
            with suppress(readings.AmbiguousSource):  # which the scheduled run reports
                read = partial(_plausible, stored, sensor)
                arrived = Arrived(
                    bridge,
                    start=max(_first_time(stored, sensor, own), fresh_from),
                    read=read,
                    carried=partial(new.values, sensor),
                    recalled=partial(new.recalled, sensor, read),
                    news_margin=partial(_news_margin, critical, sensor),
                )
                if urgency.is_urgent(sensor, arrived):
                    return True
    return False


def _channels(bridge: MonitoredBridge, batch: Batch) -> set[str]:
    names = {name for column in batch.values for name in bridge.spellings.get(caseless(column), ())}
    return names | {log.channels[n] for log in bridge.loggers for n in names & log.channels.keys()}


def _first_time(stored: readings.StoredReadings, sensor: Sensor, batches: Sequence[Batch]) -> int:
    """The earliest of the batches' stamps, by the clocks of the sensor's own loggers."""
    times = (
        int(source.origin.clock.to_utc(batch.stamps).min())
        for source in stored.sources(sensor, *channels_of(sensor))
        for batch in batches
        if (source.arrival.clock == "local") == (batch.clock == "local")
    )
    return min(times, default=min(int(batch.stamps.min()) for batch in batches))


def _plausible(
    stored: readings.StoredReadings, sensor: Sensor, start: int, end: int = LATEST
) -> Samples:
    """The plausible readings from the last before `start`, if there is a recent one."""
    low, high = sensor.plausible_range
    earlier = readings.last_time(stored.connection, stored.bridge, sensor, start)
    samples = stored.converter.convert(sensor, earlier or start, end)
    is_plausible = (samples.values >= low) & (samples.values <= high)
    if earlier and not is_plausible[:1].all():
        stale_after = nanoseconds(stored.bridge.monitoring.stale_after)
        samples = stored.converter.convert(sensor, earlier - stale_after, end)
        is_plausible = (samples.values >= low) & (samples.values <= high)
    samples = samples[is_plausible]
    return samples[max(int(samples.times.searchsorted(start)) - 1, 0) :]


def _news_margin(
    critical: Mapping[Cause, Alert], sensor: Sensor, check: str, location: str, limit: float
) -> float:
    """A gauge whose critical alert is open asks for a run only as it materially worsens."""
    if (alert := critical.get(("structure", check, location))) is None:
        return 0.0
    excess = (alert.excess or 0.0) * sensor.quantity.size
    return materially_worse(excess, material_step(check, limit))
