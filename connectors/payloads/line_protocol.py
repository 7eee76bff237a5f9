"""InfluxDB line protocol, as Telegraf publishes it: `measurement,tags fields time` on each line."""

import re
from typing import Any

from connectors.channel_names import series_channel
from connectors.payloads.collector import Collector, Sender
from connectors.payloads.parsing import brief, epoch_stamp, read_number
from twin.errors import InputError

_NAME = r"(?:[^\\,= ]|\\.)++"
_VALUE = r'"(?:[^\\"]|\\.)*+"|[^", ]++'
_TAG = re.compile(f",({_NAME})=({_NAME})")
_FIELD = re.compile(f"({_NAME})=({_VALUE})")
_LINE = re.compile(
    rf"(?P<measurement>(?:[^\\, ]|\\.)++)(?P<tags>(?:,{_NAME}={_NAME})*+) ++"
    rf"(?P<fields>{_NAME}=(?:{_VALUE})(?:,{_NAME}=(?:{_VALUE}))*+)(?: ++(?P<time>[0-9]{{1,19}}))?"
)
_NOT_A_READING = re.compile(r'".*"|t|f|true|false', re.IGNORECASE)


def recognises(document: Any) -> bool:
    return isinstance(document, str) and "=" in document


def read(document: Any, found: Collector) -> None:
    if not isinstance(document, str):
        raise InputError("the message is JSON, not line protocol")
    for number, written in enumerate(re.split(r"\r\n?|\n", document), 1):
        if (line := written.strip()) and not line.startswith("#"):
            with found.part(f"line {number}"):
                _read_line(line, found)


def _read_line(line: str, found: Collector) -> None:
    parts = _LINE.fullmatch(line)
    if parts is None:
        raise InputError(f"{brief(line)} is not like: measurement,tag=a field=1.5 time")
    stamp = epoch_stamp(int(parts["time"])) if parts["time"] else found.arrival()
    measurement = _unescaped(parts["measurement"])
    tags = {_unescaped(key): _unescaped(value) for key, value in _TAG.findall(parts["tags"])}
    values = {}
    for key, written in _FIELD.findall(parts["fields"]):
        if _NOT_A_READING.fullmatch(written):
            continue
        channel = series_channel(found.template, measurement, tags, _unescaped(key))
        if channel in values:
            raise InputError(f"two fields would both be the channel {brief(channel)}")
        values[channel] = read_number(re.sub(r"(?<=\d)[iu]$", "", written))
        if values[channel] is None:
            found.problems.append(f"{brief(channel)}: {brief(written)} is not a number")
    found.add_row(stamp, values, Sender(tags.get("bridge"), tags.get("logger")))


def _unescaped(text: str) -> str:
    return re.sub(r"\\([,= ])", r"\1", text)
