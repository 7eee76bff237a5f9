"""What the store refuses: whole batches that the bridge file contradicts, and impossible times."""

import csv
import io
import time
from collections.abc import Callable, Iterator

import numpy as np

from connectors.batch import Batch, Refusal
from connectors.store.raw.sources import Origin, readers_of, unit_problem
from twin.arrays import Ints, Mask
from twin.bridge import MonitoredBridge
from twin.errors import InputError
from twin.sensing.clock import LoggerClock, shown
from twin.units import DAY_NS

FUTURE_DAYS = 366
LONGEST_NAME = 1000
_ROWS_PER_REFUSAL = 100
_OLDEST, _NEWEST = (int(np.datetime64(year, "ns").astype(np.int64)) for year in ("1900", "2150"))


def check(bridge: MonitoredBridge, batch: Batch, origin: Origin) -> None:
    """Raise InputError if the batch as a whole cannot be stored under this bridge file."""
    if batch.clock == "relative":
        raise InputError(
            "its times count from the start of the record, which it does not give; say when that "
            "was with --start, or with `start` under [[loggers]]"
        )
    for name in (*batch.values, *batch.units.values(), batch.station or "", origin.name):
        if (
            len(name) > LONGEST_NAME
            or "\0" in name
            or name.encode(errors="replace").decode() != name
        ):
            raise InputError(
                f"{name[:40]!r} cannot be a name or unit: it must be text of at most "
                f"{LONGEST_NAME} characters"
            )
    if batch.units or origin.logger.units:
        for column, sensors in readers_of(bridge, origin, batch.values).items():
            for sensor in sensors:
                if problem := unit_problem(sensor, origin, column, batch.units.get(column, "")):
                    raise InputError(problem)


def _limit() -> int:
    return time.time_ns() + FUTURE_DAYS * DAY_NS


def impossible(stamps: Ints, clock: LoggerClock) -> Mask:
    """Return which stamps (ns) are too early or too far in the future to be a reading's."""
    outside = (stamps < _OLDEST) | (stamps > _NEWEST)
    times = clock.to_utc(np.where(outside, 0, stamps))
    return outside | (times < _OLDEST) | (times > _limit())


def ahead_warning(times: Ints) -> list[str]:
    """Return a warning if any time (ns) is over a day ahead, and otherwise an empty list."""
    if times.max() <= time.time_ns() + DAY_NS:
        return []
    return ["some readings are dated in the future; check the logger's clock and the date order"]


def why_impossible(stamp: int) -> str:
    """Return the reason, for the user, why a stamp (ns) is `impossible`."""
    fault = "before 1900" if stamp < 0 else f"more than {FUTURE_DAYS} days in the future"
    return f"{fault}; a wrong clock is mended by [[loggers.clock]]"


def as_refusals(rows: Batch, why: Callable[[int], str]) -> Iterator[Refusal]:
    """Yield the rows as small CSV files, to be replayed once the clock has been corrected.

    `why` says what is wrong with a stamp.
    """
    for start in range(0, len(rows.stamps), _ROWS_PER_REFUSAL):
        part = rows.rows(slice(start, start + _ROWS_PER_REFUSAL))
        times = np.datetime_as_string(part.stamps.astype("datetime64[ns]")).tolist()
        text = io.StringIO()
        table = csv.writer(text)
        table.writerow(["time", *part.values])
        table.writerow(["", *(part.units.get(name, "") for name in part.values)])
        zone = "Z" if rows.clock == "utc" else ""
        columns = (column.tolist() for column in part.values.values())
        table.writerows(zip((each + zone for each in times), *columns, strict=True))
        stamp = int(part.stamps[0])
        yield Refusal(f"{shown(stamp)} is {why(stamp)}", text.getvalue().encode())


def from_refusal(content: bytes, station: str) -> Batch:
    """Return the rows that `as_refusals` wrote."""
    (_, *names), (_, *units), *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    times, *columns = zip(*rows, strict=True)
    return Batch(
        np.array([each.rstrip("Z") for each in times], "datetime64[ns]").astype(np.int64),
        "utc" if times[0].endswith("Z") else "local",
        {name: np.array(column, float) for name, column in zip(names, columns, strict=True)},
        {name: unit for name, unit in zip(names, units, strict=True) if unit},
        station or None,
    )
