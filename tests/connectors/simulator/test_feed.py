"""A healthy simulated feed: repeatable, and true to the bridge behind it."""

import threading
from functools import cache
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.offline import Offline
from connectors.simulator import outputs
from connectors.simulator.feed import Feed, first_reading
from connectors.simulator.truth import Truth
from tests.connectors.simulator.support import BRIDGE, SEED, day, healthy, table
from tests.support import mockup_document
from twin.analysis.assembly import build_member
from twin.analysis.stepping import analyse
from twin.bridge import parse_bridge
from twin.sensing.record import Record
from twin.units import DAY, HOUR, KIP, MICROSTRAIN, NANOSECONDS


@cache
def years():
    rows = table(healthy().batches(day(0), day(5 * 365), trucks_per_day=0))
    return rows.set_axis(pd.to_datetime(rows.index, utc=True).tz_convert(BRIDGE.zone))


def test_a_seed_gives_the_same_feed_and_another_seed_another():
    first, again, other = (
        table(feed.batches(day(10), day(12)))
        for feed in (Feed(BRIDGE, SEED), Feed(BRIDGE, SEED), Feed(BRIDGE, SEED + 1))
    )
    assert list(first) == sorted(sensor.id for sensor in BRIDGE.sensors)
    assert first.equals(again)
    assert (first["G1_T_L"].dropna().to_numpy()[:24] != other["G1_T_L"].dropna()[:24]).all()


def test_any_split_in_any_order_gives_the_same_readings():
    start, end = day(0) + 0.5, day(100)  # more rows than one batch holds
    whole = list(healthy().batches(start, end, trucks_per_day=1))
    burst = next(batch for batch in whole if batch.rate_hz).stamps[0] / NANOSECONDS
    edges = [burst, burst + 0.5, day(50), day(50) + 0.001]
    cuts = sorted([start, end, *edges, *np.random.default_rng(0).uniform(start, end, 12)])
    spans = list(pairwise(cuts))[::-1]
    pieces = [batch for span in spans for batch in healthy().batches(*span, trucks_per_day=1)]
    assert sum(len(b.stamps) for b in pieces) == sum(len(b.stamps) for b in whole)
    assert table(pieces).equals(table(whole))


def test_a_finer_interval_repeats_the_readings_of_a_coarser():
    coarse, fine = (table(healthy().batches(day(9), day(11), step, 0)) for step in (HOUR, 600))
    assert len(fine) == 6 * len(coarse)
    assert fine.loc[coarse.index].equals(coarse)


def test_the_true_concrete_follows_another_model_and_scatters():
    truths = [Truth.drawn(BRIDGE, seed) for seed in range(200)]
    models = {each.model for truth in truths for each in truth.bridge.concrete.values()}
    assert models == {"aci-209", "aashto-lrfd", "pci-bdm", "fib-mc2010"}
    for name, scatter in (("creep", 0.25), ("shrinkage", 0.30), ("modulus", 0.08)):
        logs = np.log([truth.ensemble.get(name, "panels") for truth in truths])
        # Three standard errors of each.
        assert logs.mean() == approx(0, abs=3 * scatter / 200**0.5)
        assert logs.std() == approx(scatter, rel=3 / 400**0.5)


@pytest.mark.parametrize("name", ["G1_T_L", "G1_B_L", "G1_S2"])
def test_converted_strain_follows_the_true_bridge_from_year_to_year(name):
    truth, gauge = healthy().truth, BRIDGE.sensor(name)
    record = Record.of(converted().entries, int(day(0) // DAY), int(day(730) // DAY))
    history = analyse(build_member(truth.bridge, "G1", gauge.x), day(730), truth.ensemble)
    strain = history.strain("deck" if name == "G1_S2" else "girder", gauge.height)
    true = history.at(strain, record.hours).reshape(2, -1).mean(axis=1)
    measured = np.nanmean(record.hourly(name).reshape(2, -1), axis=1)
    # The seasons cancel. What is left is the zero's wander, of 2.5 µε, and a gain of 2%.
    assert np.diff(true) < -20 * MICROSTRAIN
    assert np.diff(measured) == approx(np.diff(true), rel=0.06, abs=7.5 * MICROSTRAIN)


@cache
def converted():
    return Offline(healthy(), first_reading(BRIDGE), day(730), 3 * HOUR)


def test_a_load_cell_reads_nothing_until_its_tendon_is_stressed():
    stressed = BRIDGE.tendons[0].stressed
    before, after = (
        np.nanmean(healthy().readings(stressed + shift + np.arange(5.0))["LC_B"]) * KIP
        for shift in (-HOUR, HOUR)
    )
    jacked = 27.9 * KIP
    assert before == approx(0, abs=0.01 * jacked)
    # Anchor set over the whole 40 ft: 0.23 in × 28,500 ksi × 0.153 in² / 480 in.
    assert after == approx(jacked - 2.09 * KIP, rel=0.07)


def test_the_seasons_and_the_sun_on_the_deck():
    deck, soffit = years()["TG1_S2_M"], years()["TG1_B_L"]
    by_month = soffit.groupby(soffit.index.month).mean()
    assert (by_month.idxmax(), by_month.idxmin()) == (7, 1)
    gradient = deck - soffit
    by_hour = gradient.groupby(gradient.index.hour).mean()
    assert 13 <= by_hour.idxmax() <= 19
    assert by_hour.min() < 0 < by_hour.max()
    assert gradient[gradient.index.month == 7].std() > gradient[gradient.index.month == 1].std()


def test_single_readings_and_whole_rows_drop_out():
    assert years().isna().to_numpy().mean() == approx(0.005, rel=0.1)
    gaps = np.diff(years().index) / pd.Timedelta(hours=1)
    assert set(gaps) == {1, 7}
    assert 5 <= (gaps == 7).sum() <= 31  # 1% of 1,825 days, within three deviations


def test_trucks_come_after_completion_and_stretch_the_soffit():
    assert not any(batch.rate_hz for batch in healthy().batches(day(-5), BRIDGE.completed))
    bursts = [batch for batch in healthy().batches(day(1), day(11), HOUR, 6) if batch.rate_hz]
    assert len(bursts) == 60
    for burst in bursts:
        strain = burst.values["G1_L_L"]
        assert set(np.diff(burst.stamps)) == {NANOSECONDS // 50}
        assert strain.max() > 10
        assert np.abs(strain[[0, -1]]).max() < 2.5  # five times the noise


def test_each_logger_has_its_own_rows_and_channel_names():
    thermometer = {"type": "thermocouple", "line": "G1", "x": "5 ft", "reading": "degC"}
    sensors = [
        thermometer | {"id": name, "logger": name, "channel": "T1", "height": height}
        for name, height in (("east", "2 in"), ("west", "44 in"))
    ]
    bridge = parse_bridge(mockup_document() | {"sensors": sensors})
    east, west = Feed(bridge).batches(day(1), day(2))
    assert (east.station, west.station) == ("east", "west")
    assert east.units == west.units == {"T1": "degC"}
    assert np.nanstd(west.values["T1"]) > np.nanstd(east.values["T1"])


def test_a_paced_feed_keeps_to_the_clock_and_can_be_stopped(monkeypatch):
    clock = iter(range(100))
    monkeypatch.setattr(outputs, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    spans = outputs.paced(lambda *span: [span], 1000, 1250, speed=100)
    assert list(spans) == [(1000, 1100), (1100, 1200), (1200, 1250)]
    stop = threading.Event()
    spans = outputs.paced(lambda *span: [span], 0, 1e9, 100, stop)
    next(spans)
    stop.set()
    assert list(spans) == []
