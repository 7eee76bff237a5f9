"""Thinning, ticks and the gauges' zeros."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboards.alignment import aligned
from dashboards.pages.readings import detailed, envelope
from dashboards.pages.scales import number_ticks, time_ticks
from twin.calibration.calibration import FittedGauge
from twin.sensing.rollup import blank_entries
from twin.sensing.trace import Trace

DAY = 86400


def level_days(days):
    entries = blank_entries(10_000, days)
    entries["hourly"] = entries["low"] = entries["high"] = entries["last_value"] = 1.0
    entries["last_time"] = (entries["day"] + 0.99) * DAY
    return entries


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(1, 20_000), st.floats(0, 0.999), st.floats(0, 0.999))
def test_peaks_survive_in_a_bounded_number_of_points(days, peak, trough):
    entries = level_days(days)
    entries["high"][int(peak * days)], entries["low"][int(trough * days)] = 7.0, -3.0
    thinned = envelope(entries)
    assert (thinned.low.min(), thinned.high.max()) == (-3, 7)
    assert len(thinned.times) <= 342 and (np.diff(thinned.times) > 0).all()
    assert thinned.mean == pytest.approx(1)


def test_an_outage_breaks_the_line_but_weekly_readings_do_not():
    entries = level_days(80)
    assert np.isnan(envelope(np.delete(entries, slice(30, 40))).times).sum() == 1
    assert not np.isnan(envelope(entries[::7]).times).any()


def test_the_latest_reading_is_drawn_though_it_looks_like_a_spike():
    entries = level_days(30)
    entries["last_value"][-1] = 0.5
    times, values = detailed(entries, envelope(entries))
    assert (np.diff(times) > 0).all() and values[-2:].tolist() == [1, 0.5]


def test_a_new_zero_is_taken_out_and_a_step_of_the_structure_is_kept():
    times = np.arange(12.0)
    readings = 2 * times + 100 + 30 * (times >= 2) - 500 * (times >= 8)
    shifted = aligned(FittedGauge("G", times, readings, 1.0), Trace(times, 2 * times), [8], [1.5])
    assert shifted - 2 * times == pytest.approx([0] * 2 + [30] * 6 + [0] * 4)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.floats(0, 2e9), st.floats(4.4, 9.9))
def test_a_time_axis_has_a_few_ticks_that_read_true(start, power):
    zone = ZoneInfo("Australia/Lord_Howe")
    ticks = time_ticks(start, start + 10**power, zone)
    assert 1 <= len(ticks) <= 6
    for instant, label in ticks:
        moment = datetime.fromtimestamp(instant, zone)
        assert label in [f"{moment:{form}}" for form in ("%Y", "%b %Y", "%b %d", "%H:%M")]


def test_number_ticks():
    assert [label for _, label in number_ticks(-0.001, 0.0041)] == ["0.000", "0.002", "0.004"]
    assert number_ticks(-2100, 100) == [(v, f"{v:,}") for v in range(-2000, 1, 500)]
