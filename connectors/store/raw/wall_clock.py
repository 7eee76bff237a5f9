"""What the order of its rows says about a batch that is stamped by a wall clock."""

from collections.abc import Mapping, Sequence

import numpy as np
from sqlalchemy import Connection

from connectors.batch import Batch
from connectors.store.raw import timeline
from connectors.store.raw.merging import same
from connectors.store.raw.sources import StoredSeries
from twin.arrays import Ints, Mask
from twin.sensing.clock import LoggerClock, shown
from twin.units import HOUR_NS

_ADVICE = (
    'if the logger ignores daylight saving, give it a fixed offset such as timezone = "-05:00"'
)


def newest_first(stamps: Ints) -> bool:
    """Return whether the rows were written in reverse order of time."""
    steps = np.diff(stamps)
    return bool((steps < 0).sum() > max(1, 4 * (steps > 0).sum()))


def copied_rows(batch: Batch) -> Mask:
    """Return which rows have the stamp and values of the row before."""
    copies = np.append(False, np.diff(batch.stamps) == 0)
    if (rows := np.flatnonzero(copies)).size:
        for column in batch.values.values():
            this, before = column[rows], column[rows - 1]
            copies[rows] &= (this == before) | (np.isnan(this) & np.isnan(before))
    return copies


def unsettled_rows(stamps: Ints, folds: Mask, clock: LoggerClock) -> int:
    """How many rows open a batch inside a repeated hour without showing which pass they are of."""
    inside = clock.repeats(stamps) & (np.abs(stamps - stamps[0]) < 2 * HOUR_NS)
    count = len(stamps) if inside.all() else int(np.argmin(inside))
    return 0 if folds[:count].any() else count


def is_second_pass(
    connection: Connection,
    rows: Batch,
    clock: LoggerClock,
    rivals: Mapping[str, Sequence[StoredSeries]],
    *,
    leave_the_hour: bool,
    replace: bool,
) -> bool:
    """Settle `unsettled_rows` by what the store holds: a pass that they repeat, or a free one."""
    passes = [clock.to_utc(rows.stamps, fold) for fold in (False, True)]
    matches: list[list[bool]] = [[], []]
    for column, sources in rivals.items():
        for times, found in zip(passes, matches, strict=True):
            standing = timeline.samples(connection, sources, int(times[0]), int(times[-1]) + 1)
            held, values = standing.nearest(times, 0), rows.values[column]
            both = np.isfinite(held) & np.isfinite(values)
            found += [bool(same(held[both], values[both]).all())] if both.any() else []
    first, second = matches
    if any(found and all(found) for found in matches):
        return not (first and all(first))
    if leave_the_hour:
        return True
    if first or second:
        return not first if replace else not second
    stamp = int(rows.stamps[0])
    hour_end = int(passes[1][0]) + clock.repeat_end(stamp) - stamp
    everything = [source for sources in rivals.values() for source in sources]
    return timeline.nearest(connection, everything, int(passes[0][-1]) + 1, hour_end) is not None


def behind(times: Ints) -> Mask:
    """Return which rows are dated before one written earlier."""
    return times < np.maximum.accumulate(times)


def warnings(stamps: Ints, folds: Mask, times: Ints, clock: LoggerClock) -> list[str]:
    """Return a sentence for each sign that the logger's clock is not as the file declares."""
    found = []
    skipped = clock.skips(stamps)
    if skipped.any():
        found.append(
            f"{shown(stamps[skipped][0])} does not exist in {clock.zone}, and is taken as from a "
            f"clock not yet put forward; {_ADVICE}"
        )
    if (back := np.flatnonzero(np.diff(stamps) < 0)).size:
        for row in back[times[back + 1] < times[back]][:1]:
            found.append(
                f"the clock runs backward, from {shown(stamps[row])} to {shown(stamps[row + 1])}; "
                "such rows keep their stamps and overwrite nothing"
            )
    repeats = clock.repeats(stamps)
    if repeats.any() and not (repeats[0] or repeats[-1] or folds[repeats].any()):
        found.append(
            f"{shown(stamps[repeats][0])} comes twice in {clock.zone} but once here, and is taken "
            f"as the first; {_ADVICE}"
        )
    return found
