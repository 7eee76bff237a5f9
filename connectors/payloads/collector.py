"""Gathers what a format finds in one message into batches, within the limits."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import filterfalse
from math import nan
from typing import NamedTuple

import numpy as np

from connectors.batch import Batch, Clock
from connectors.channel_names import fill_template
from connectors.payloads.parsing import Stamp, are_readings, brief, read_number, to_nanoseconds
from twin.errors import InputError

MAX_CHANNELS = 2000
MAX_NAME_LENGTH = 128


class Sender(NamedTuple):
    """What a message itself says of where its readings come from."""

    bridge: str | None = None
    logger: str | None = None
    station: str | None = None


UNSTATED = Sender()


@dataclass(frozen=True)
class Decoded:
    batches: list[tuple[Sender, Batch]]
    problems: list[str]  # with parts of the message; the rest of it is in `batches`
    timed_by_arrival: bool = False


@dataclass
class _Table:
    stamps: list[int] = field(default_factory=list)
    rows: list[list[object]] = field(default_factory=list)


def _are_names(*names: str) -> bool:
    short = max(map(len, names), default=0) <= MAX_NAME_LENGTH
    return short and all(map(str.strip, names)) and "".join(names).isprintable()


class Collector:
    def __init__(self, received: float | None, template: str | None) -> None:
        self.template = template  # for channel names, from the settings
        self.units: dict[str, str] = {}
        self.problems: list[str] = []
        self._received = received
        self._timed_by_arrival = False
        self._channels: set[str] = set()
        self._sent_names: dict[str, str] = {}
        self._bursts: list[tuple[Sender, Batch]] = []
        # Rows with other channels stay apart: an absent channel is not a missing reading.
        self._tables: dict[tuple[Sender, Clock, tuple[str, ...]], _Table] = defaultdict(_Table)

    def arrival(self) -> Stamp:
        if self._received is None:
            raise InputError("it is a retained message with no time of its own, so of unknown age")
        self._timed_by_arrival = True
        return Stamp(to_nanoseconds(self._received), "utc")

    def channel(self, name: str, default: str = "{field}", **labels: str | None) -> str:
        stated = {key: value for key, value in labels.items() if value}
        channel = fill_template(self.template or default, stated, name)
        if (other := self._sent_names.setdefault(channel, name)) != name:
            raise InputError(f"{brief(other)} and {brief(name)} would both be {brief(channel)}")
        return channel

    @contextmanager
    def part(self, label: str) -> Iterator[None]:
        """A fault in one row, line or record spares the others."""
        try:
            yield
        except InputError as error:
            if len(self._channels) > MAX_CHANNELS:
                raise
            self.problems.append(f"{label}: {error}")

    def add_row(
        self, stamp: Stamp, values: Mapping[str, object], origin: Sender = UNSTATED
    ) -> None:
        """Text and flags are not readings, and count as missing."""
        if channels := self._admitted(tuple(values)):
            table = self._tables[origin, stamp.clock, channels]
            table.stamps.append(stamp.nanoseconds)
            row = list(map(values.__getitem__, channels))
            if not are_readings(row):
                row = [nan if number is None else number for number in map(read_number, row)]
            table.rows.append(row)

    def add_burst(self, batch: Batch) -> None:
        if len(self._admitted(tuple(batch.values))) == len(batch.values):
            self._bursts.append((UNSTATED, batch))

    def _admitted(self, channels: tuple[str, ...]) -> tuple[str, ...]:
        if self._channels.issuperset(channels):
            return channels
        if not _are_names(*channels):
            self.problems += [
                f"{brief(name)} is not a channel name of 1 to {MAX_NAME_LENGTH} printable "
                "characters"
                for name in filterfalse(_are_names, channels)
            ]
            channels = tuple(filter(_are_names, channels))
        self._channels.update(channels)
        if len(self._channels) > MAX_CHANNELS:
            raise InputError(f"the message has more than {MAX_CHANNELS:,} channels")
        return channels

    def is_one_table(self, rows: int) -> bool:
        """Whether it holds just so many rows, of the same channels, in UTC, and without fault."""
        if self.problems or self._bursts or len(self._tables) != 1:
            return False
        (((_, clock, _), table),) = self._tables.items()
        return clock == "utc" and len(table.rows) == rows

    def result(self) -> Decoded:
        batches = []
        for (origin, clock, channels), table in self._tables.items():
            if not all(name is None or name.isprintable() for name in origin):
                self.problems.append(f"{brief(tuple(origin))}: a name is not printable")
                continue
            values = dict(zip(channels, np.array(table.rows).T, strict=True))
            stated = filter(self.units.get, channels)
            units = {c: self.units[c] for c in stated if self.units[c].isprintable()}
            stamps = np.array(table.stamps, dtype=np.int64)
            batches.append((origin, Batch(stamps, clock, values, units, origin.station)))
        return Decoded(batches + self._bursts, self.problems, self._timed_by_arrival)
