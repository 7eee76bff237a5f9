"""Trying a site's broker and InfluxDB. Each check gives lines to show, or raises a SpanwatchError.

They store nothing, and leave the session of a running ingestion alone.
"""

import time

from connectors.influx.client import Influx, InfluxError, NoDatabase
from connectors.influx.settings import RAW_MEASUREMENT, InfluxSource
from connectors.influx.source import SourceReader, exists
from connectors.mqtt.publisher import Publisher
from connectors.mqtt.topics import filters
from flows.site import Site
from twin.bridge.fields import choices
from twin.errors import InputError

TIMEOUT_S = 10.0


def check_mqtt(site: Site) -> list[str]:
    """Return lines that describe the broker's answer; none if no broker is set."""
    settings = site.settings.mqtt
    for route in settings.topics:
        _check_bridge(site, route.bridge, f'the [[mqtt.topics]] entry for "{route.topic}"')
    if not settings.url:
        return []
    with Publisher(settings, TIMEOUT_S):
        topics = ", ".join(filters(settings.topics))
        return [f"MQTT at {settings.url} accepts the connection; ingestion listens to {topics}"]


def check_influx(site: Site) -> list[str]:
    """Return lines that describe the server's answer; none if no server is set."""
    settings = site.settings.influx
    for source in settings.sources:
        _check_bridge(site, source.bridge, f'the [[influx.sources]] entry "{source.measurement}"')
    if not settings.url:
        return []
    with Influx(
        settings.model_copy(update={"timeout": min(settings.timeout, TIMEOUT_S)})
    ) as influx:
        lines = [_check_sink(influx)] if settings.publish else []
        return lines + [_check_source(site, influx, source) for source in settings.sources]


def _check_bridge(site: Site, bridge_id: str | None, entry: str) -> None:
    if bridge_id and bridge_id not in (known := site.bridge_ids()):
        raise InputError(f'{entry} names the bridge "{bridge_id}"; {choices(bridge_id, known)}')


def _check_sink(influx: Influx) -> str:
    url, database = influx.settings.url, influx.settings.database
    try:
        influx.check_writable()
    except NoDatabase:
        return f'InfluxDB at {url} has no database "{database}"; publishing will try to create it'
    return f'InfluxDB at {url} accepts writes to "{database}"'


def _check_source(site: Site, influx: Influx, source: InfluxSource) -> str:
    label = f'InfluxDB source "{source.measurement}"'
    present = exists(influx, source)
    for bridge_id in ([source.bridge] if source.bridge else site.bridge_ids()) if present else []:
        reader = SourceReader(influx, source, bridge_id)
        if page := next(reader.pages(reader.since, time.time_ns()), None):
            channels = sorted({name for _, batch in page.batches for name in batch.values})
            shown = ", ".join(channels[:8]) + (", ..." if len(channels) > 8 else "")
            return (
                f"{label} gives {bridge_id} the channels: {shown or 'none; no field is a number'}"
            )
    if source.measurement == RAW_MEASUREMENT and not present:
        return f"{label} has no points yet"
    if not present:
        raise InfluxError(f"{label}: {influx.settings.url} has no such measurement or database")
    raise InputError(
        f"{label}: no point has the entry's `tags`"
        + ("" if source.bridge else ' and a "bridge" tag naming a bridge here; give it a `bridge`')
    )
