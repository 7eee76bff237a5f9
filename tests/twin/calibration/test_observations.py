"""The weights that calibration gives to a gauge's readings."""

import numpy as np
import pytest

from twin.calibration.observations import ErrorModel, bin_edges, observe
from twin.calibration.probes import Probe
from twin.sensing.trace import Trace
from twin.units import DAY, HOUR, YEAR

FORCE, UNIT = 170e3, 1.1e8  # N, and N for a strain of 1


@pytest.mark.parametrize("years", [1, 10, 30])
def test_an_uncertain_gauge_factor_does_not_pull_a_scattered_record_low(years):
    """A constant force under weather that averages to nothing: the estimate is that force."""
    hours = np.arange(0, years * YEAR, 6 * HOUR)
    weather = np.random.default_rng(years).normal(0, 250, int(years * YEAR // (14 * DAY)) + 1)
    readings = FORCE + weather[(hours // (14 * DAY)).astype(int)]
    found = observe(
        Probe("cell", "G1", 0.0, "tendon"),
        hours,
        readings,
        np.full(len(hours), np.nan),
        bin_edges(np.zeros(1), [], hours[-1]),
        Trace(hours[[0, -1]], np.full(2, FORCE)),
        ErrorModel(UNIT, gain=0.035, zeros=[]),
    )
    level = found.whitener.sum(axis=1)
    assert level @ (found.whitener @ found.values) / (level @ level) == pytest.approx(
        FORCE, rel=0.005
    )
