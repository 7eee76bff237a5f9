"""What the uplinks of LoRaWAN network servers have in common."""

from collections.abc import Iterator
from typing import Any

from connectors.payloads.collector import Collector, Sender
from connectors.payloads.parsing import Stamp
from twin.errors import InputError


def add_uplink(found: Collector, stamp: Stamp, device: str, decoded: dict[str, Any] | None) -> None:
    """Devices of one make use the same keys, so a channel's name starts with its device's."""
    if decoded is None:
        raise InputError("the uplink is not decoded; give the device a payload decoder or codec")
    values = {
        found.channel(path, "{device}.{field}", device=device): value
        for path, value in _leaves(decoded)
    }
    found.add_row(stamp, values, Sender(station=device))


def _leaves(node: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, object]]:
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _leaves(child, (*path, str(key)))
    else:
        yield ".".join(path), node
