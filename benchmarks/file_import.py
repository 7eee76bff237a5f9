"""Importing CSV files into a fresh SQLite store, against `pandas.read_csv` and a bare insert."""

import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from importlib import resources
from itertools import repeat
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.result import Row
from connectors.store import Store
from connectors.store.database import sqlite_url
from flows.ingest.logger_files import import_files
from flows.site import read_bridge

REPEATS = 3
HOURLY_ROWS, HOURLY_CHANNELS = 25_000, 40
WAVEFORM_SAMPLES = 2_000_000
# What each is called, its channels, and its decimal places.
WAVEFORMS = (("4 channels", 4, 2), ("1 channel", 1, 2), ("4 channels of full doubles", 4, None))

Clock = Callable[[], float]


def _write(path: Path, rows: int, channels: int, step: str, decimals: int | None) -> None:
    """A noisy swell, with ISO times in UTC."""
    times = pd.date_range("2006-05-01", periods=rows, freq=step).to_numpy()
    noise = np.random.default_rng(1).normal(size=(rows, channels))
    values = 850 + 20 * np.sin(np.arange(rows) / 50)[:, None] + noise
    frame = pd.DataFrame(values if decimals is None else values.round(decimals))
    frame = frame.add_prefix("channel")
    frame.insert(0, "time", np.datetime_as_string(times, "s" if step == "h" else "ms", "UTC"))
    frame.to_csv(path, index=False)


def _ours(path: Path, database: Path, readings: int, clock: Clock) -> float:
    bridge = read_bridge(Path(str(resources.files("spanwatch") / "examples/vt-mockup.toml")))
    with closing(Store(sqlite_url(database))) as store:
        start = clock()
        (imported,) = import_files(store, bridge, [path])
        seconds = clock() - start
    if imported.error or imported.tally.stored != readings:
        raise AssertionError(f"{readings:,} readings were offered: {imported}")
    return readings / seconds


def _bare(path: Path, database: Path, readings: int, clock: Clock) -> float:
    """A row for each reading, with no key, index or check, in one transaction."""
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("CREATE TABLE readings (channel INTEGER, stamp INTEGER, value REAL)")
        start = clock()
        frame = pd.read_csv(path, index_col=0, parse_dates=True, date_format="ISO8601")
        stamps = frame.index.astype(np.int64).tolist()
        for channel, name in enumerate(frame):
            rows = zip(repeat(channel), stamps, frame[name].tolist())
            connection.executemany("INSERT INTO readings VALUES (?, ?, ?)", rows)
        connection.commit()
        return readings / (clock() - start)


def _best(
    importer: Callable[[Path, Path, int, Clock], float], path: Path, readings: int, clock: Clock
) -> tuple[float, float]:
    """Readings a second, and the bytes of the whole database for each."""
    rates = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            rates.append(importer(path, Path(folder, "store.db"), readings, clock))
            size = sum(file.stat().st_size for file in Path(folder).iterdir())
    return max(rates), size / readings


def run(clock: Clock = time.perf_counter) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path, readings = Path(folder, "logger.csv"), HOURLY_ROWS * HOURLY_CHANNELS
        _write(path, HOURLY_ROWS, HOURLY_CHANNELS, "h", 2)
        (ours, _), (peer, _) = (_best(each, path, readings, clock) for each in (_ours, _bare))
        figures = f"{ours:,.0f} readings/s", f"pandas and SQLite {peer:,.0f}"
        yield Row("File import, 40 channels", *figures, ours / peer, "≥ 0.7×", ours >= 0.7 * peer)
        for name, channels, decimals in WAVEFORMS:
            _write(path, WAVEFORM_SAMPLES // channels, channels, "10ms", decimals)
            rate, size = _best(_ours, path, WAVEFORM_SAMPLES, clock)
            yield Row(
                f"Waveform import, {name}",
                f"{rate / 1e6:.2f} M samples/s, {size:.1f} bytes each",
                target="≥ 1 M/s, ≤ 8 bytes",
                met=rate >= 1e6 and size <= 8,
            )
