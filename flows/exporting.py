"""A sensor's readings as CSV."""

from collections.abc import Iterator

import numpy as np

from connectors import readings
from connectors.store import Store
from twin.arrays import Ints
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.sensing.samples import Samples

_ROWS_AT_A_TIME = 100_000
_UNITS = {0: "s", 3: "ms", 6: "us", 9: "ns"}


def csv_text(
    store: Store,
    bridge: MonitoredBridge,
    sensor: Sensor,
    start: int | None = None,
    end: int | None = None,
    *,
    raw: bool = False,
    wire: int = 0,
) -> Iterator[str]:
    """`time,value` in pieces. It holds times and numbers alone, so nothing a spreadsheet runs."""
    size = sensor.quantity.size
    with store.read() as connection:

        def read(window: tuple[int, int]) -> Samples:
            if raw:
                return readings.raw_samples(connection, bridge, sensor, *window, wire=wire)
            samples = readings.converted(connection, bridge, sensor, *window)
            return Samples(samples.times, np.round(samples.values / size, 9) + 0.0)  # no -0.0

        windows = list(readings.windows(connection, bridge, sensor, start, end, _ROWS_AT_A_TIME))
        # One format for every row, which is what CSV readers expect.
        decimals = max((_decimals(read(window).times) for window in windows), default=0)
        yield "time,value\n"
        for samples in map(read, windows):
            rows = zip(iso_times(samples.times, decimals), samples.values.tolist(), strict=True)
            yield "".join(f"{time},{value!r}\n" for time, value in rows)


def _decimals(times: Ints) -> int:
    return next(count for count in _UNITS if not (times % 10 ** (9 - count)).any())


def iso_times(times: Ints, decimals: int = 0) -> list[str]:
    """UTC, with more `decimals` if it takes more: none, three, six or nine."""
    unit = _UNITS[max(decimals, _decimals(times))]
    texts = times.astype("datetime64[ns]").astype(f"datetime64[{unit}]").astype(str)
    return [f"{text}Z" for text in texts.tolist()]
