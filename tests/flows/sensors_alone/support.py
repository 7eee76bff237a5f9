"""A pier with sensors alone, and made-up readings for it."""

import numpy as np

from connectors.batch import Batch
from tests.flows.monitoring.support import new_site
from twin.units import DAY, HOUR

ID = "pier"
START = 1_767_225_600.0  # 2026-01-01 UTC
HEAD = f'format = 1\nid = "{ID}"\n'
TILT = """
[[sensors]]
id = "S"
type = "tiltmeter"
reading = "deg"
place = "Pier 9, north"
limits = { warning = { low = "-0.2 deg", high = "0.2 deg" }, critical = { high = "0.3 deg" } }
"""


def sensor(kind, reading, limits, more=""):
    return (
        f'[[sensors]]\nid = "S"\ntype = "{kind}"\nreading = "{reading}"\nlimits = {limits}\n{more}'
    )


def quiet(days, level=0.1, noise=0.002, step=HOUR / 6):
    """Times in days from the start, and values."""
    times = np.arange(0, days * DAY, step) / DAY
    return times, level + noise * np.random.default_rng(1).standard_normal(len(times))


def batch(days, values, name="S"):
    stamps = round(START) * 10**9 + np.round(np.asarray(days) * DAY * 1e3).astype(np.int64) * 10**6
    return Batch(stamps, "utc", {name: np.asarray(values, float)})


def day(number):
    return START + number * DAY


def pier(folder, sensors, *batches):
    return new_site(folder, HEAD + sensors, batches)


def limit(assessment):
    (found,) = (check for check in assessment.checks if check.check == "sensor-limit")
    return found
