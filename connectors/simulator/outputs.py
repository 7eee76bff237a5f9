"""Where a simulated feed goes: a broker, InfluxDB, or logger files."""

import csv
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, TextIO
from urllib.parse import quote

import numpy as np
import pandas as pd

from connectors.batch import Batch
from connectors.mqtt.publisher import Publisher
from connectors.mqtt.settings import MqttSettings
from connectors.mqtt.topics import readings_topic
from connectors.payloads.native import encode
from connectors.store.raw.sources import named_logger
from twin.bridge import MonitoredBridge
from twin.bridge.loggers import parse_logger_zone
from twin.errors import InputError

FileFormat = Literal["toa5", "csv"]


def paced(
    batches: Callable[[float, float], Iterable[Batch]],
    start: float,
    end: float,
    speed: float,
    stop: threading.Event | None = None,
) -> Iterator[Batch]:
    """`speed` simulated seconds pass in each real one. Nothing is given before its time."""
    began, reached = time.monotonic(), start
    stop = stop or threading.Event()
    while reached < end and not stop.wait(0.2):
        earlier, reached = reached, min(start + speed * (time.monotonic() - began), end)
        yield from batches(earlier, reached)


def to_mqtt(settings: MqttSettings, bridge: MonitoredBridge, batches: Iterable[Batch]) -> None:
    with Publisher(settings) as publisher:
        for batch in batches:
            for payload in encode(batch):
                publisher.publish(readings_topic(bridge.id, batch.station), payload)


def to_files(
    folder: Path, file_format: FileFormat, bridge: MonitoredBridge, batches: Iterable[Batch]
) -> list[Path]:
    """A file for each logger's slow readings and one for its bursts. They grow as the feed runs."""
    files: dict[Path, TextIO] = {}
    with ExitStack() as open_files:
        for batch in batches:
            table = "fast" if batch.rate_hz else "slow"
            name = f"{quote(batch.station or bridge.id, safe='')}-simulated-{table}"
            path = folder / f"{name}.{'dat' if file_format == 'toa5' else 'csv'}"
            if path not in files:
                files[path] = open_files.enter_context(_created(path))
                header = _header(file_format, batch, batch.station or bridge.id, table)
                csv.writer(files[path], quoting=csv.QUOTE_ALL).writerows(header)
            rows = pd.DataFrame(batch.values, index=_stamps(file_format, bridge, batch))
            rows.to_csv(files[path], header=False, na_rep="NAN", lineterminator="\r\n")
            files[path].flush()
    return list(files)


def _created(path: Path) -> TextIO:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return path.open("w", encoding="utf-8", newline="")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def _header(file_format: FileFormat, batch: Batch, station: str, table: str) -> list[list[str]]:
    if file_format == "csv":
        return [["time", *batch.values]]
    return [
        ["TOA5", station, "simulated", "0", "", "spanwatch", "0", table],
        ["TIMESTAMP", *batch.values],
        ["TS", *(batch.units[channel] for channel in batch.values)],
        ["", *["Smp"] * len(batch.values)],
    ]


def _stamps(file_format: FileFormat, bridge: MonitoredBridge, batch: Batch) -> list[str]:
    """UTC in a CSV file; in TOA5, which has no zone, the logger's wall clock."""
    moments = pd.to_datetime(batch.stamps, utc=True)
    if file_format == "toa5":
        only = bridge.loggers[0] if len(bridge.loggers) == 1 else None
        logger = named_logger(bridge, batch.station) or only
        moments = moments.tz_convert(
            parse_logger_zone((logger and logger.timezone) or bridge.timezone)
        )
    unit: Literal["ms", "s"] = "ms" if (batch.stamps % 10**9).any() else "s"
    texts = np.datetime_as_string(moments.tz_localize(None).to_numpy(), unit).tolist()
    return [f"{text}Z" if file_format == "csv" else text.replace("T", " ") for text in texts]
