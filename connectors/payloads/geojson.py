"""Campbell Scientific's GeoJSON: a feature whose properties hold observations by time."""

from typing import Any

from connectors.payloads.collector import Collector, Sender
from connectors.payloads.csijson import by_channel
from connectors.payloads.parsing import brief, member, read_time


def recognises(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") == "Feature"


def read(document: Any, found: Collector) -> None:
    capitalised = member(document, "Properties", dict, required=False)  # in one edition
    properties = capitalised or member(document, "properties", dict)
    station = member(properties, "loggerID", str, required=False)
    names = member(properties, "observationNames", list)
    channels = [found.channel(str(name), station=station) for name in names]
    observations = member(properties, "observations", dict)
    for time in observations:
        with found.part(f"observation {brief(time)}"):
            stamp = read_time(time)
            values = by_channel(channels, member(observations, time, list))
            found.add_row(stamp, values, Sender(station=station))
