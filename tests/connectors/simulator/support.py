"""Simulated feeds of the mockup with quiet gauges, as tables."""

from functools import cache

import pandas as pd

from connectors.simulator.feed import Feed
from tests.support import mockup
from twin.units import DAY

BRIDGE, SEED = mockup(), 5


def day(count):
    """Midnight UTC, counted from completion."""
    return (BRIDGE.completed // DAY + count) * DAY


@cache
def healthy():
    return Feed(BRIDGE, SEED, quiet=True)


def table(batches):
    """A row for each stamp, in nanoseconds, and a column for each channel."""
    frames = [pd.DataFrame(batch.values, batch.stamps) for batch in batches]
    return pd.concat(frames).groupby(level=0).first().sort_index(axis=1)
