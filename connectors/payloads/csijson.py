"""Campbell Scientific's CSIJSON: a table's header, and records whose values follow its order."""

from collections.abc import Sequence
from typing import Any

from connectors.payloads.collector import Collector, Sender
from connectors.payloads.parsing import member, read_time
from twin.errors import InputError


def recognises(document: Any) -> bool:
    return isinstance(document, dict) and "head" in document and "data" in document


def read(document: Any, found: Collector) -> None:
    head = member(document, "head", dict)
    environment = member(head, "environment", dict, required=False) or {}
    station = member(environment, "station_name", str, required=False)
    table = member(environment, "table_name", str, required=False)
    channels = []
    for field in member(head, "fields", list):
        channels.append(found.channel(member(field, "name", str), station=station, table=table))
        found.units[channels[-1]] = member(field, "units", str, required=False) or ""
    for number, record in enumerate(member(document, "data", list), 1):
        with found.part(f"record {number}"):
            values = by_channel(channels, member(record, "vals", list))
            found.add_row(read_time(member(record, "time", str)), values, Sender(station=station))


def by_channel(channels: Sequence[str], values: Sequence[object]) -> dict[str, object]:
    if len(values) != len(channels):
        raise InputError(f"it has {len(values)} values for {len(channels)} names")
    row = dict(zip(channels, values, strict=True))
    if len(row) < len(channels):
        raise InputError("two of its values have the same name")
    return row
