"""Dropping raw waveforms once their cycles have been counted."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
from sqlalchemy import Connection, delete, select, update

from connectors.store import changes
from connectors.store.ranges import Range, joined
from connectors.store.raw.sensor_readings import StoredReadings
from connectors.store.raw.sources import AmbiguousSource, StoredSeries, channels_of, stored_sources
from connectors.store.tables import bridges, waveforms
from twin.arrays import Ints
from twin.bridge import MonitoredBridge
from twin.sensing.clock import shown
from twin.sensing.conversion import (
    EARLIEST,
    LATEST,
    TEMPERATURE_REACH,
    Converter,
    periods,
    thermometer_of,
)

_MOST_SPARED = 400  # ranges in one statement; more are joined, which only spares more


def horizon(connection: Connection, bridge_id: str) -> int | None:
    """Just after the last sample dropped (ns), if any. Earlier cycles cannot be counted again."""
    query = select(bridges.c.waveform_horizon_ns).where(bridges.c.bridge == bridge_id)
    found: int | None = connection.scalar(query)
    return found


def warnings(connection: Connection, bridge_id: str, times: Ints) -> list[str]:
    """For a waveform that is being stored."""
    reached = horizon(connection, bridge_id)
    if reached is None or times.min() >= reached:
        return []
    return [
        f"waveforms up to {shown(reached)} UTC were dropped under `waveform_retention`, so "
        "samples from before then cannot be told from repeats"
    ]


def drop_waveforms(
    connection: Connection, bridge: MonitoredBridge, before: int, *, keep: Iterable[Range] = ()
) -> int:
    """Drop the blocks of waveform that end before a time (ns), and give the samples dropped.

    Slow readings stay, as do blocks that touch a range in `keep` (load tests; whatever is still
    to be counted) or that a sensor's zero rests on. No consumer sees this as a change.
    """
    changes.begin(connection, bridge.id)  # so that no write is halfway
    kept = [(before, LATEST), *keep]
    needed = list(_needed(connection, bridge))
    dropped, reached = 0, horizon(connection, bridge.id) or EARLIEST
    for source in stored_sources(connection, bridge):
        spared = _stamps(source, [*kept, *(span for of, span in needed if of == source.id)])
        query = delete(waveforms).where(waveforms.c.series == source.id)
        for first, end in spared:
            clear = waveforms.c.last_stamp < first  # by itself, it bounds the search of the index
            query = query.where(
                clear if end > source.last else clear | (waveforms.c.first_stamp >= end)
            )
        gone = query.returning(waveforms.c["count"], waveforms.c.last_stamp, waveforms.c.fold)
        if blocks := connection.execute(gone).all():
            counts, stamps, folds = np.array([tuple(block) for block in blocks], np.int64).T
            dropped += int(counts.sum())
            reached = max(reached, int(source.origin.clock.to_utc(stamps, folds == 1).max()) + 1)
    if dropped:
        mine = bridges.c.bridge == bridge.id
        connection.execute(update(bridges).where(mine).values(waveform_horizon_ns=reached))
    return dropped


def _stamps(source: StoredSeries, spans: list[Range]) -> list[Range]:
    clock = source.origin.clock
    pieces = (p[:2] for span in spans for p in clock.pieces(source.first, source.last, *span))
    return joined(pieces, most=_MOST_SPARED)


def _needed(connection: Connection, bridge: MonitoredBridge) -> Iterator[tuple[int, Range]]:
    """By series, the readings without which later values would change or stay uncounted."""
    stored = StoredReadings(connection, bridge)
    converter = Converter(bridge, stored)
    for sensor in bridge.sensors:
        try:
            own = stored.sources(sensor, *channels_of(sensor))
        except AmbiguousSource:
            for source in stored_sources(connection, bridge, channels_of(sensor)):
                yield source.id, (EARLIEST, LATEST)
            continue
        with suppress(AmbiguousSource):  # of its thermometer, which is kept whole in its turn
            zeros = [converter.zero(period) for period in periods(sensor)]
            for at in (zero.time for zero in zeros if zero and zero.time is not None):
                yield from ((source.id, (at, at + 1)) for source in own)
                if thermometer := thermometer_of(bridge, sensor):
                    for source in stored.sources(thermometer, *channels_of(thermometer)):
                        yield source.id, (at - TEMPERATURE_REACH, at + TEMPERATURE_REACH + 1)
