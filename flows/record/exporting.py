"""Readings as CSV: sensors' values, or a logger's columns as they were stored."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import pairwise
from math import isnan
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from connectors import readings
from connectors.spreadsheet_text import as_text
from connectors.store.raw import timeline
from connectors.store.raw.sources import StoredSeries, readers_of, stored_sources
from twin.arrays import Ints
from twin.bridge import MonitoredBridge
from twin.bridge.fields import choices
from twin.bridge.sensors import Sensor
from twin.errors import InputError
from twin.sensing.samples import Samples

_CELLS_AT_A_TIME = 100_000
_UNITS = {0: "s", 3: "ms", 6: "us", 9: "ns"}


class Column(NamedTuple):
    """One series to export. Times are nanoseconds, and ranges leave out their end."""

    name: str
    windows: Callable[[int, int, int], Iterator[tuple[int, int]]]  # in a range, of about a size
    read: Callable[[int, int], Samples]


def sensor_column(
    connection: Connection, bridge: MonitoredBridge, sensor: Sensor, raw: bool, wire: int = 0
) -> Column:
    """Return a sensor's values in its quantity's unit, or with `raw` as they were received."""

    def read(start: int, end: int) -> Samples:
        if raw:
            return readings.raw_samples(connection, bridge, sensor, start, end, wire=wire)
        samples = readings.converted(connection, bridge, sensor, start, end)
        values = np.round(samples.values / sensor.quantity.size, 9) + 0.0  # no -0.0
        return Samples(samples.times, values)

    return Column(sensor.id, partial(readings.windows, connection, bridge, sensor), read)


def stored_columns(
    connection: Connection, bridge: MonitoredBridge, names: Sequence[str], unmapped: bool
) -> list[Column]:
    """Return the named columns as received, and with `unmapped` all that no sensor reads.

    A column that several loggers send is one for each, named LOGGER/COLUMN.
    """
    senders: dict[str, dict[str, list[StoredSeries]]] = defaultdict(lambda: defaultdict(list))
    for source in stored_sources(connection, bridge):
        senders[source.column][source.origin.name].append(source)
    known = {
        f"{logger}/{column}" if len(loggers) > 1 else column: sources
        for column, loggers in senders.items()
        for logger, sources in loggers.items()
    }
    wanted = []
    for name in names:
        matches = [key for key, sources in known.items() if name in (key, sources[0].column)]
        if not matches:
            advice = choices(name, known) if known else "it has no readings"
            raise InputError(f'{bridge.id} has no stored column "{name}"; {advice}')
        wanted += matches
    if unmapped:
        wanted += [
            key
            for key, sources in known.items()
            if not any(readers_of(bridge, each.origin, [each.column]) for each in sources)
        ]
    return [
        Column(
            key,
            partial(timeline.windows, connection, known[key]),
            partial(timeline.samples, connection, known[key]),
        )
        for key in dict.fromkeys(wanted)
    ]


def csv_text(
    columns: Sequence[Column], headings: Sequence[str], start: int, end: int
) -> Iterator[str]:
    """Yield the CSV in pieces, with a row for each time at which any column has a reading."""
    size = max(_CELLS_AT_A_TIME // len(columns), 1000)
    edges = {edge for each in columns for span in each.windows(start, end, size) for edge in span}
    windows = list(pairwise(sorted(edges)))
    # One format for every row, which is what CSV readers expect.
    decimals = max((_decimals(c.read(*w).times) for w in windows for c in columns), default=0)
    heading = io.StringIO()
    csv.writer(heading, lineterminator="\n").writerow(["time", *map(as_text, headings)])
    yield heading.getvalue()
    for window in windows:
        series = [column.read(*window) for column in columns]
        times = reduce(np.union1d, (samples.times for samples in series))
        cells = [_cells(samples, times) for samples in series]
        rows = zip(iso_times(times, decimals), *cells, strict=True)
        yield "".join(f"{','.join(row)}\n" for row in rows)


def _cells(samples: Samples, times: Ints) -> list[str]:
    return ["" if isnan(value) else repr(value) for value in samples.nearest(times, 0).tolist()]


def _decimals(times: Ints) -> int:
    return next(count for count in _UNITS if not (times % 10 ** (9 - count)).any())


def iso_times(times: Ints, decimals: int = 0) -> list[str]:
    """UTC, with more `decimals` if it takes more: none, three, six or nine."""
    unit = _UNITS[max(decimals, _decimals(times))]
    texts = times.astype("datetime64[ns]").astype(f"datetime64[{unit}]").astype(str)
    return [f"{text}Z" for text in texts.tolist()]
