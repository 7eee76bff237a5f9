import signal
import subprocess
import sys

import numpy as np
import pytest
from sqlalchemy import select

from connectors.readings import raw_samples
from connectors.store import Store
from connectors.store.derived.fatigue import fatigue_counts
from flows.monitor import fatigue_counts as counting
from flows.monitor.fatigue import update_counts
from flows.reports.page_traffic import read_traffic
from tests.flows.fatigue.support import (
    DAY,
    GAUGE,
    HOUR,
    START,
    add,
    at_gauge,
    bridge_with,
    burst,
    table,
    truck,
)
from tests.postgres import database_url
from tests.support import ROOT
from tests.twin.fatigue.tables import by_range
from twin.checks.assessment import Assessment
from twin.fatigue.rainflow import rainflow
from twin.times import iso

__all__ = ["database_url"]

BRIDGE = bridge_with()
KEEPING_TWO_DAYS = {"waveform_retention": "2 day"}


def counted(store, bridge=BRIDGE, excluded=()):
    update_counts(store, bridge, [(START + start, START + end) for start, end in excluded])
    return table(store, bridge)


def rows(store):
    with store.read() as connection:
        return sorted(connection.execute(select(fatigue_counts)).all())


def continuous(seconds, rate=10):
    """Noise, a drift of 30 microstrain an hour, and a truck every 97 s."""
    random = np.random.default_rng(3)
    values = random.normal(0, 0.5, seconds * rate) + np.arange(seconds * rate) * 30 / HOUR / rate
    for first in range(5 * rate, len(values) - 3 * rate, 97 * rate):
        values[first : first + 3 * rate] += truck(random.uniform(40, 90), rate=rate)
    return values.round(2)


def test_the_astm_example_a_sample_at_a_time_across_midnight(store):
    for index, value in enumerate([-2, 1, -3, 5, -1, 3, -4, 4, -2]):
        add(store, BRIDGE, burst(DAY + (index - 4) / 100, [10 * value]))
        update_counts(store, BRIDGE)
    assert table(store, BRIDGE) == {30: 0.5, 40: 1.5, 60: 0.5, 80: 1, 90: 0.5}


def test_a_missing_sample_beside_a_peak_loses_nothing(store):
    add(store, BRIDGE, burst(0, [0, 100, np.nan, 0, 100, 0]))
    assert counted(store) == {100: 2}


def test_a_record_that_spans_rows_of_every_level_counts_as_a_whole(store):
    values = np.random.default_rng(1).integers(-60, 60, 4000).astype(float)
    boundary = (START // (1024 * DAY) + 1) * 1024 * DAY - START
    add(store, BRIDGE, burst(boundary - 20, values))
    update_counts(store, BRIDGE)
    assert table(store, BRIDGE, 2000 * DAY) == by_range(rainflow(values))


def test_drift_between_bursts_is_no_cycle(store):
    add(store, BRIDGE, *(burst(600 * n, truck(80, level=150 * n)) for n in range(9)))
    assert counted(store) == {80: 9}


def test_any_order_of_arrival_and_a_correction_give_the_rows_of_a_clean_run(
    database_url, new_store
):
    values, rate = continuous(3 * HOUR), 10
    random = np.random.default_rng(5)
    cuts = [0, *sorted(random.integers(1, len(values), 9)), len(values)]
    whole = burst(DAY - 5000, values, rate)
    pieces = [whole.rows(slice(*cuts[n : n + 2])) for n in random.permutation(len(cuts) - 1)]
    store, clean = Store(database_url), new_store()
    add(store, BRIDGE, burst(DAY - 100, truck(300, rate=rate), rate))
    for piece in pieces:
        update_counts(store, BRIDGE)
        add(store, BRIDGE, piece, replace=True)
    add(clean, BRIDGE, whole)
    assert counted(store) == counted(clean)
    assert rows(store) == rows(clean)
    assert max(counted(clean)) < 95  # the largest truck and noise, without 90 of drift
    store.close()


def test_load_tests_come_and_go(store):
    add(store, BRIDGE, burst(0, truck(80)), burst(100, truck(500)), burst(2 * DAY, truck(60)))
    assert counted(store) == {60: 1, 80: 1, 500: 1}
    assert counted(store, excluded=[(90, 110)]) == {60: 1, 80: 1}
    assert counted(store, excluded=[(90, 3 * DAY)]) == {80: 1}
    assert counted(store) == {60: 1, 80: 1, 500: 1}


def test_construction_is_not_traffic(store):
    add(store, BRIDGE, burst(BRIDGE.deck.placed - START, truck(400)), burst(0, truck(80)))
    assert counted(store) == {80: 1}


def test_an_edited_bridge_file_corrects_history(store):
    add(store, BRIDGE, burst(0, truck(80), other=truck(30)), burst(DAY, truck(70)))
    assert counted(store) == {70: 1, 80: 1}
    assert counted(store, bridge_with(soffit={"channel": "other"})) == {30: 1}
    assert counted(store) == {70: 1, 80: 1}


def test_a_gauge_that_returns_to_the_file_catches_up(store):
    add(store, BRIDGE, burst(0, truck(80)))
    update_counts(store, BRIDGE)
    add(store, BRIDGE, burst(DAY, truck(70)))
    update_counts(store, bridge_with(soffit={"id": "renamed"}))
    assert counted(store) == {70: 1, 80: 1}


def test_rezeroing_is_no_cycle(store):
    bridge = bridge_with(soffit={"changes": [{"at": "2007-01-01T00:00:03Z"}]})
    add(store, bridge, burst(0, [*truck(80, 700), *truck(60, 700)]))
    assert counted(store, bridge) == {60: 1, 80: 1}


def test_a_routine_run_reads_only_around_what_is_new(store, monkeypatch):
    add(store, BRIDGE, *(burst(n * DAY, truck(80)) for n in range(100)))
    update_counts(store, BRIDGE)
    read, convert = [], counting.converted
    monkeypatch.setattr(counting, "converted", lambda *a: read.append(convert(*a)) or read[-1])
    update_counts(store, BRIDGE)
    assert not read
    add(store, BRIDGE, burst(101 * DAY, truck(80)))
    assert counted(store) == {80: 101}
    assert sum(map(len, read)) == 300


KILLED_IN_ITS_SECOND_STEP = """
import os, signal, sys
from connectors.store import Store
from flows.monitor import fatigue_counts as counting
from tests.support import mockup
save, saved = counting.save_progress, []
def save_or_die(*arguments):
    save(*arguments)
    saved.append(1)
    if len(saved) == 3:
        os.kill(os.getpid(), signal.SIGKILL)
counting.save_progress = save_or_die
counting.update_counts(Store(sys.argv[1]), mockup())
"""


def test_a_killed_run_loses_and_doubles_nothing(store):
    update_counts(store, BRIDGE)
    add(store, BRIDGE, *(burst(n * 3 * DAY, truck(50 + n)) for n in range(3)))
    command = [sys.executable, "-c", KILLED_IN_ITS_SECOND_STEP, str(store.url)]
    assert subprocess.run(command, cwd=ROOT, check=False).returncode == -signal.SIGKILL
    assert table(store, BRIDGE) == {50: 1}
    assert counted(store) == {50: 1, 51: 1, 52: 1}


class TestRetention:
    bridge = bridge_with(monitoring=KEEPING_TWO_DAYS)
    bursts = (burst(60, truck(80)), burst(DAY, truck(500)), burst(10 * DAY, truck(60)))

    def kept(self, store):
        with store.read() as connection:
            return len(raw_samples(connection, self.bridge, self.bridge.sensor(GAUGE))) // 300

    def test_counts_outlive_their_waveforms(self, database_url):
        store = Store(database_url)
        add(store, self.bridge, *self.bursts)
        assert counted(store, self.bridge) == {60: 1, 80: 1, 500: 1}
        assert self.kept(store) == 1
        edited = bridge_with(soffit={"zero_reading": 5.0}, monitoring=KEEPING_TWO_DAYS)
        assert counted(store, edited) == {60: 1, 80: 1, 500: 1}
        assert at_gauge(store, edited, 10 * DAY + 9).status == "critical"
        store.close()

    def test_late_bursts_are_added_and_repeated_ones_are_not(self, store):
        add(store, self.bridge, *self.bursts)
        update_counts(store, self.bridge)
        for again in (burst(20, truck(70)), self.bursts[0], burst(20, truck(70))):
            add(store, self.bridge, again)
            assert counted(store, self.bridge) == {60: 1, 70: 1, 80: 1, 500: 1}

    def test_a_load_test_keeps_its_waveform(self, store):
        add(store, self.bridge, *self.bursts)
        assert counted(store, self.bridge, [(DAY, DAY + 9)]) == {60: 1, 80: 1}
        assert self.kept(store) == 2
        assert counted(store, self.bridge) == {60: 1, 80: 1, 500: 1}

    def test_a_load_test_that_is_declared_too_late_still_counts_for_nothing(self, store):
        add(store, self.bridge, *self.bursts)
        update_counts(store, self.bridge)
        assert counted(store, self.bridge, [(DAY, DAY + 9)]) == {60: 1, 80: 1}
        assert counted(store, self.bridge) == {60: 1, 80: 1, 500: 1}

    def excluding(self, start, end):
        span = {"from": iso(START + start), "until": iso(START + end)}
        return bridge_with(soffit={"exclude": [span]}, monitoring=KEEPING_TWO_DAYS)

    def test_a_late_exclusion_takes_out_its_own_hour_and_keeps_the_lifetime(self, store):
        add(store, self.bridge, *self.bursts)
        update_counts(store, self.bridge)
        assert self.kept(store) == 1
        assert counted(store, self.excluding(2 * DAY, 3 * DAY)) == {60: 1, 80: 1, 500: 1}
        assert counted(store, self.excluding(DAY, DAY + 9)) == {60: 1, 80: 1}
        assert counted(store, self.bridge) == {60: 1, 80: 1, 500: 1}

    def test_an_exclusion_keeps_its_waveform_and_can_be_taken_back(self, store):
        add(store, self.bridge, *self.bursts)
        assert counted(store, self.excluding(DAY, DAY + 9)) == {60: 1, 80: 1}
        assert self.kept(store) == 2
        assert counted(store, self.bridge) == {60: 1, 80: 1, 500: 1}

    def test_a_corrected_gauge_factor_reaches_old_counts(self, store):
        def with_factor(factor):
            gauge = {"reading": "mV/V", "gauge_factor": factor, "zero_reading": 0.0}
            return bridge_with(soffit=gauge, monitoring=KEEPING_TWO_DAYS)

        add(store, with_factor(2.0), burst(0, truck(0.04)), burst(9 * DAY, truck(0.02)))
        assert counted(store, with_factor(2.0)) == {40: 1, 80: 1}
        assert counted(store, with_factor(1.6)) == {50: 1, 100: 1}

    def test_what_another_consumer_has_not_seen_is_kept(self, store):
        add(store, self.bridge, *self.bursts)
        update_counts(store, self.bridge, wait_for=["influx"])
        assert self.kept(store) == 3

    def test_a_clock_far_ahead_drops_nothing(self, store):
        add(store, self.bridge, burst(0, truck(80)), burst(80 * 365 * DAY, truck(60)))
        update_counts(store, self.bridge)
        with store.read() as connection:
            first = raw_samples(connection, self.bridge, self.bridge.sensor(GAUGE)).times[0]
        assert first == START * 10**9


def test_each_day_has_its_greatest_range(store):
    peaks = {100: 50, 5000: 80, DAY + 10: 60, 3 * DAY: 70, 3 * DAY + 100: 200}
    add(store, BRIDGE, *(burst(at, truck(peak)) for at, peak in peaks.items()))
    update_counts(store, BRIDGE)
    run = Assessment(BRIDGE.id, START + 4 * DAY, (), (), ())
    with store.read() as connection:
        (traffic,) = read_traffic(connection, BRIDGE, run, None)
    assert (traffic.times - START).tolist() == [5001.5, DAY + 11.5, 3 * DAY + 101.5]
    assert traffic.greatest / traffic.greatest[0] == pytest.approx([1, 60 / 80, 200 / 80])
