"""Reading one bridge's series from InfluxDB. Times are in nanoseconds; ranges leave out the end."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from connectors.batch import Batch
from connectors.channel_names import series_channel
from connectors.influx.client import (
    Influx,
    NoDatabase,
    ReplyIncomplete,
    Series,
    identifier,
    literal,
)
from connectors.influx.settings import RAW_MEASUREMENT, InfluxSource
from connectors.payloads.parsing import NANO, read_number
from twin.errors import InputError

ROWS_PER_SERIES = 2000  # in one reply
LATE_SLICES = 168  # so a week is compared hour by hour
SHORTEST_SLICE_S = 60


@dataclass(frozen=True)
class Page:
    batches: list[tuple[str | None, Batch]]  # with their loggers
    newest: int


def _path(source: InfluxSource) -> str:
    return ".".join(map(identifier, filter(None, (source.retention_policy, source.measurement))))


def exists(influx: Influx, source: InfluxSource) -> bool:
    """Whether anything was ever written to the source's measurement."""
    try:
        found = influx.query(f"SHOW FIELD KEYS FROM {_path(source)}", source.database)
    except NoDatabase:
        return False
    return any(series.rows for series in found)


class SourceReader:
    def __init__(self, influx: Influx, source: InfluxSource, bridge_id: str) -> None:
        self._influx = influx
        self._source = source
        self._database = source.database or influx.settings.database
        self._digests: dict[int, int] = {}
        self.since = round((source.since or 0) * NANO)
        tags = source.tags | ({} if source.bridge else {"bridge": bridge_id})
        conditions = (f"{identifier(key)}::tag = {literal(tags[key])} AND " for key in sorted(tags))
        self._selection = f"FROM {_path(source)} WHERE {''.join(conditions)}"

    @property
    def identity(self) -> str:
        """Differs when other points are selected, or the same ones named otherwise."""
        source = self._source
        return repr((self._database, self._selection, self.since, source.logger, source.channel))

    def pages(self, start: int, end: int) -> Iterator[Page]:
        """Oldest first. The window follows the density of the points."""
        span = end - start
        while start < end:
            grouping = f"GROUP BY * LIMIT {ROWS_PER_SERIES}"
            found, until = self._select("*", start, min(end, start + span), grouping)
            if full := [series for series in found if len(series.rows) >= ROWS_PER_SERIES]:
                # Beyond the first series to fill up, the reply is not the whole story.
                densest = min(full, key=lambda series: series.rows[-1][0])
                start, until = densest.rows[0][0], densest.rows[-1][0] + 1
            batches = [batch for series in found for batch in self._batches(series, until)]
            stamps = [row[0] for series in found for row in series.rows if row[0] < until]
            if stamps:
                yield Page(batches, max(stamps))
            start, span = until, 2 * (until - start)

    def late_pages(self, watermark: int) -> Iterator[Page]:
        """Read again each slice of time behind the watermark whose counts or sums have changed."""
        late, end = round(self._source.late * NANO), watermark + 1
        width = max(late // LATE_SLICES // NANO, SHORTEST_SLICE_S) * NANO
        digests = self._digest(max(self.since, (watermark - late) // width * width), end, width)
        for changed, run in groupby(
            sorted(digests), lambda at: digests[at] != self._digests.get(at)
        ):
            if changed:
                slices = list(run)
                yield from self.pages(max(slices[0], self.since), min(slices[-1] + width, end))
        self._digests = digests

    def _digest(self, start: int, end: int, width: int) -> dict[int, int]:
        summaries = defaultdict(list)
        while start < end:
            grouping = f"GROUP BY time({width // NANO}s), * fill(none)"
            found, start = self._select("count(*), sum(*)", start, end, grouping)
            for series in found:
                for at, *summary in series.rows:
                    summaries[at].append((series.tags, summary))
        return {at: hash(repr(summary)) for at, summary in summaries.items()}

    def _select(self, what: str, start: int, end: int, grouping: str) -> tuple[list[Series], int]:
        """With the end that was reached: the window is halved until the server can answer."""
        while True:
            query = f"SELECT {what} {self._selection}time >= {start} AND time < {end} {grouping}"
            try:
                return self._influx.query(query, self._database), end
            except ReplyIncomplete:
                if end - start <= NANO:
                    raise
                end = start + (end - start) // 2

    def _batches(self, series: Series, until: int) -> Iterator[tuple[str | None, Batch]]:
        """Fields that have values at the same times share a batch. Text and flags are skipped."""
        source = self._source
        rows = [row for row in series.rows if row[0] < until]
        if not rows:
            return
        times, *columns = zip(*rows, strict=True)
        template = source.channel or ("{field}" if source.measurement == RAW_MEASUREMENT else None)
        tables: dict[bytes, Batch] = {}
        named: dict[str, str] = {}
        for field, column in zip(series.columns[1:], columns, strict=True):
            numbers = [None if cell is None else read_number(cell) for cell in column]
            present = np.array([number is not None for number in numbers])
            if not present.any():
                continue
            channel = series_channel(template, source.measurement, series.tags, field)
            if (other := named.setdefault(channel, field)) != field:
                raise InputError(f'the fields "{other}" and "{field}" would both be "{channel}"')
            if (key := present.tobytes()) not in tables:
                tables[key] = Batch(np.array(times, dtype=np.int64)[present], "utc", {})
            tables[key].values[channel] = np.array(numbers, dtype=float)[present]
        logger = source.logger or series.tags.get("logger") or None
        yield from ((logger, batch) for batch in tables.values())
