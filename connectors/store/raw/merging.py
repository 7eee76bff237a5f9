"""New readings of one channel meet those that the store holds for the same instants."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from connectors.store import ranges
from connectors.store.raw import records, timeline
from connectors.store.raw.records import Records
from connectors.store.raw.sources import StoredSeries
from twin.arrays import Floats, Ints, Mask
from twin.sensing.samples import Samples
from twin.units import HOUR_NS

_SINGLE_DIGITS = 7  # that loggers print of a single-precision number


class Offer(NamedTuple):
    """Finite values, in the order of their rows."""

    records: Records
    times: Ints
    real: Mask  # not a sentinel
    in_blocks: Mask
    may_replace: Mask


class Fates(NamedTuple):
    """A mask over the offer for each fate of a real value."""

    stored: Mask
    replaced: Mask
    repeated: Mask
    conflicting: Mask
    held: Floats  # the value that a replaced or conflicting one met
    written: Mask


def same(one: Floats, other: Floats) -> Mask:
    """Equal, or a single-precision number and its printed form, as binary and text files give."""
    equal = one == other
    with np.errstate(over="ignore"):
        close = np.flatnonzero(~equal & (np.abs(one - other) <= 1e-6 * np.abs(one)))
        for single, text in ((one[close], other[close]), (other[close], one[close])):
            printed = np.array([float(f"{value:.{_SINGLE_DIGITS}g}") for value in single.tolist()])
            matches = (printed == text) | (single == text.astype(np.float32))
            equal[close] |= matches & (single == single.astype(np.float32))
    return np.asarray(equal)


def _firsts(keys: Ints, candidates: Mask) -> Ints:
    """The first candidate for each key, in order of key."""
    return np.flatnonzero(candidates)[np.unique(keys[candidates], return_index=True)[1]]


def merge(
    connection: Connection, own: StoredSeries, rivals: Sequence[StoredSeries], offer: Offer
) -> Fates:
    """Write what is new. `rivals` are all the series that read as one with `own`, itself too."""
    new, times, real = offer.records.copy(), offer.times, offer.real
    values = new["value"]
    held = timeline.held(connection, rivals, ranges.around(times, HOUR_NS // 60, 32))
    standing = held.standing().nearest(times, 0)

    leaders = _firsts(times, real)
    leads = np.zeros(len(new), bool)
    leads[leaders] = True
    stored = leads & np.isnan(standing)
    replaced = leads & ~stored & offer.may_replace & ~same(values, standing)
    wins = stored | replaced
    winners = leaders[wins[leaders]]
    latest = Samples(times[winners], values[winners]).nearest(times, 0)
    met = np.where(wins | np.isnan(latest), standing, latest)
    repeated = real & ~wins & same(values, met)
    conflicting = real & ~wins & ~repeated

    mine = held.records["series"] == own.id
    if own.arrival.clock == "local" and conflicting.any():
        # Perhaps the clock has just stepped back, and the logger's zone is not yet set to say so.
        recent = (new["stamp"] > own.last - HOUR_NS) & ~own.origin.clock.repeats(new["stamp"])
        new["fold"] |= conflicting & recent & records.among(new, held.records[mine])
    new["outranked"] = ~wins

    # Whatever has a place of its own is kept, since a change of clock may part it from its rival.
    written = wins.copy()
    for wanted, blocking in ((real, mine & held.real), (~real, mine)):
        free = wanted & ~records.among(
            new, records.together([held.records[blocking], new[written]])
        )
        for fold in (False, True):
            written[_firsts(new["stamp"], free & (new["fold"] == fold))] = True

    overwritten = mine & records.among(held.records, new[written])
    records.remove(connection, held.records[overwritten])
    beaten = ~overwritten & ~held.records["outranked"] & np.isin(held.times, times[replaced])
    for rival in rivals:
        losers = held.records[beaten & (held.records["series"] == rival.id)]
        in_blocks = records.remove(connection, losers)
        losers["outranked"] = True
        records.add(connection, losers, in_blocks)
    records.add(connection, new[written], offer.in_blocks[written])
    return Fates(stored, replaced, repeated, conflicting, met, written)
