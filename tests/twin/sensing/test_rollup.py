"""Daily entries, against pandas and against readings written out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.support import mockup
from twin.sensing.record import Record
from twin.sensing.rollup import DAY_NS, ENTRY, roll_up
from twin.sensing.samples import Samples
from twin.units import DAY, HOUR, NANOSECONDS

BRIDGE, FIRST_DAY = mockup(), 13_500
THERMOMETER = BRIDGE.sensor("TG1_T_L")


def samples(values, hours=None):
    hours = np.arange(len(values)) if hours is None else np.array(hours)
    times = FIRST_DAY * DAY_NS + (hours * HOUR).astype(np.int64) * NANOSECONDS
    return Samples(times, np.array(values, float))


def rolled(series):
    return roll_up(THERMOMETER, series, series)


def irregular(seed):
    generator = np.random.default_rng(seed)
    hours = np.sort(generator.choice(6 * 24 * 12, 300, replace=False)) / 12
    hours = hours[hours // 24 != 2]
    return samples(15 + 4 * np.sin(hours / 4) + generator.normal(0, 0.2, len(hours)), hours)


def test_entries_are_those_of_pandas():
    series = irregular(0)
    entries, table = rolled(series), pd.Series(series.values, pd.to_datetime(series.times))
    daily = table.resample("D").agg(["count", "min", "max", "last"]).dropna()
    assert (entries["day"] - FIRST_DAY).tolist() == [0, 1, 3, 4, 5]
    for ours, theirs in zip(("received", "low", "high", "last_value"), daily, strict=True):
        assert entries[ours].tolist() == daily[theirs].tolist()
    record = Record.of({"T": entries}, FIRST_DAY, FIRST_DAY + 6)
    hourly = table.resample("h").mean()
    hourly = hourly.reindex(pd.to_datetime(record.hours - HOUR / 2, unit="s"))
    assert record.hourly("T") == approx(hourly.to_numpy(), rel=1e-6, nan_ok=True)
    assert record.latest("T") == (series.times[-1] / NANOSECONDS, series.values[-1])


@pytest.mark.parametrize("seed", range(5))
def test_a_day_at_a_time_gives_the_same_entries(seed):
    series = irregular(seed)
    series.values[np.random.default_rng(seed).integers(len(series), size=60)] += 30
    series.values[::37] = 900
    whole, days = rolled(series), series.times // DAY_NS
    pieces = np.concatenate([rolled(series[days == day]) for day in np.unique(days)])
    assert whole["spikes"].sum() > 0
    for name in ENTRY.names:
        np.testing.assert_array_equal(pieces[name], whole[name], err_msg=name)


@pytest.mark.parametrize("at", [0, 1, 12, 22, 23])
def test_a_spike_is_counted_and_left_out(at):
    values = np.full(24, 15.0)
    values[at] = 40
    (entry,) = rolled(samples(values))
    assert (entry["spikes"], entry["high"], entry["raw_high"]) == (1, 15, 40)
    assert np.flatnonzero(np.isnan(entry["hourly"])).tolist() == [at]
    assert entry["last_value"] == values[-1]  # it may begin a step


def test_a_step_is_no_spike():
    (entry,) = rolled(samples([15] * 12 + [40] * 12))
    assert (entry["spikes"], entry["low"], entry["high"]) == (0, 15, 40)


def test_the_suns_swing_between_sparse_readings_is_no_spike():
    (entry,) = rolled(samples([10, 12, 30, 14], [0, 6, 12, 18]))
    assert (entry["spikes"], entry["high"]) == (0, 30)


def test_an_implausible_value_is_counted_and_is_never_the_latest():
    (entry,) = rolled(samples([15, 16, 900]))
    assert (entry["received"], entry["implausible"]) == (3, 1)
    assert (entry["high"], entry["last_value"]) == (16, 16)
    assert entry["last_time"] == FIRST_DAY * DAY + HOUR
    assert entry["last_implausible"] == entry["last_received"] == FIRST_DAY * DAY + 2 * HOUR


def test_readings_that_cannot_be_converted_show_contact_and_give_no_value():
    (entry,) = roll_up(BRIDGE.sensor("G1_T_L"), samples([850, 851]), Samples.empty())
    assert (entry["received"], entry["last_received"]) == (2, FIRST_DAY * DAY + HOUR)
    assert np.isnan([entry["last_value"], entry["low"], *entry["hourly"]]).all()


def test_no_readings_give_no_entries():
    assert len(rolled(Samples.empty())) == 0
