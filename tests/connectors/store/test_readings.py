import numpy as np
import pytest
from sqlalchemy import func, select

from connectors import readings as reading
from connectors.store import readings, retention, tables
from connectors.store.raw import conflicts, refusals
from connectors.store.raw.packing import pack, unpack
from tests.connectors.store.support import (  # noqa: F401
    DAY,
    HOUR,
    SECOND,
    add,
    at,
    batch,
    bridge_with,
    converted,
    database_url,
    ns,
    raw,
    store,
)
from twin.errors import InputError

# ruff: noqa: F811

BRIDGE = bridge_with()
MAY = int(ns("2006-05-01")[0])
HOURS = MAY + HOUR * np.arange(3)


def test_a_reading_is_stored_once(store):
    rows = batch(HOURS, LC_B=[30, 31, 32], battery=[12, 12, 12])
    first, again = add(store, BRIDGE, rows), add(store, BRIDGE, rows)
    assert (first.stored, first.repeated, first.unmapped) == (6, 0, {"battery"})
    assert (again.stored, again.repeated) == (0, 6)
    assert list(raw(store, BRIDGE).values()) == [30, 31, 32]


def test_another_value_for_the_same_time_is_reported_and_replaces_only_when_asked(store):
    add(store, BRIDGE, batch(HOURS, LC_B=[30, 31, 32]))
    corrected = batch(HOURS, LC_B=[30, 35, 32])
    tally = add(store, BRIDGE, corrected, source="new.csv")
    assert (tally.conflicting, tally.repeated) == (1, 2)
    assert list(raw(store, BRIDGE).values()) == [30, 31, 32]
    with store.read() as connection:
        (found,) = conflicts.listed(connection)
    assert (found.time_ns, found.held, found.offered) == (HOURS[1], 31, 35)
    assert found.source == "new.csv"

    assert add(store, BRIDGE, corrected, replace=True).replaced == 1
    assert list(raw(store, BRIDGE).values()) == [30, 35, 32]
    with store.read() as connection:
        assert conflicts.listed(connection) == []
        assert conflicts.listed(connection, accepted_too=True)[0].held == 31


def test_a_file_repeats_what_came_by_message(store):
    add(store, BRIDGE, batch(["2006-05-01T16:00"], LC_B=[np.float32(30.1)]))
    tally = add(store, BRIDGE, batch(["2006-05-01T12:00"], "local", station="CR6", LC_B=[30.1]))
    assert (tally.stored, tally.repeated, tally.conflicting) == (0, 1, 0)
    assert len(raw(store, BRIDGE)) == 1


def test_a_row_of_nan_is_counted_and_the_others_stored(store):
    tally = add(store, BRIDGE, batch(HOURS, LC_B=[30, np.nan, 32], J2_OPEN=[1, np.inf, 2]))
    assert (tally.stored, tally.missing) == (4, 2)
    assert list(raw(store, BRIDGE)) == [HOURS[0], HOURS[2]]


def test_sentinels_are_missing_and_a_logger_may_have_its_own(store):
    assert add(store, BRIDGE, batch(HOURS, LC_B=[101, -99999, 102])).missing == 1
    assert np.mean(list(raw(store, BRIDGE).values())) == 101.5
    own = bridge_with({"id": "a", "missing": [102]})
    assert list(raw(store, own).values()) == [101, -99999]


def test_a_real_value_takes_the_place_of_a_sentinel(store):
    add(store, BRIDGE, batch(HOURS, LC_B=[101, -99999, 102]))
    assert add(store, BRIDGE, batch(HOURS, LC_B=[101, 7, -99999])).conflicting == 0
    assert list(raw(store, BRIDGE).values()) == [101, 7, 102]


def test_a_channel_map_gives_meaning_to_what_was_stored_before(store):
    add(store, BRIDGE, batch(HOURS, **{"Load(1)": [1, 2, 3]}))
    assert raw(store, BRIDGE) == {}
    mapped = bridge_with({"id": "a", "channels": {"Load(1)": "LC_B"}})
    assert list(raw(store, mapped).values()) == [1, 2, 3]


def test_two_loggers_with_one_channel_name_are_never_mixed(store):
    add(store, BRIDGE, batch(HOURS, station="north", LC_B=[1, 2, 3]))
    tally = add(store, BRIDGE, batch(HOURS, station="south", LC_B=[4, 5, 6]))
    assert (tally.stored, tally.conflicting) == (3, 0)
    assert "choose one with `logger`" in tally.warnings[0]
    with pytest.raises(reading.AmbiguousSource):
        raw(store, BRIDGE)
    chosen = bridge_with(LC_B={"logger": "south"})
    assert list(raw(store, chosen).values()) == [4, 5, 6]


def test_a_contradicting_unit_is_an_error_unless_the_logger_is_known_to_be_wrong(store):
    rows = batch(HOURS, units={"TG1_T_L": "Deg F"}, TG1_T_L=[20, 21, 22], LC_B=[1, 2, 3])
    with pytest.raises(InputError, match=r'Deg F.*reading = "degC"'):
        add(store, BRIDGE, rows)
    assert raw(store, BRIDGE) == {}
    assert add(store, bridge_with({"id": "a", "units": {"TG1_T_L": "degC"}}), rows).stored == 6


def test_users_text_stays_text(store):
    name = "x'); DROP TABLE readings; -- %s ? :a \\ é"
    bridge = bridge_with(LC_B={"channel": name})
    add(store, bridge, batch(HOURS, station=name, **{name: [1, 2, 3]}), source=f"{name}\0")
    add(store, bridge, batch(HOURS, station=name, **{name: [1, 2, 4]}), source=f"{name}\0\udcff")
    assert list(raw(store, bridge).values()) == [1, 2, 3]
    with pytest.raises(InputError, match="cannot be a name"):
        add(store, bridge, batch(HOURS, **{"a\0": [1, 2, 3]}))


def test_times_far_in_the_future_are_set_aside(store):
    tally = add(store, BRIDGE, batch(["2006-05-01", "2140-01-01", "2260-01-01"], LC_B=[1, 2, 3]))
    assert (tally.stored, tally.refused) == (1, 2)
    with store.read() as connection:
        assert "in the future" in refusals.listed(connection)[0].reason


def test_many_messages_at_once_are_stored_as_one_by_one(store):
    messages = [batch([MAY + i * SECOND], LC_B=[v]) for i, v in [(2, 5), (0, 3), (2, 5), (0, 9)]]
    with store.write() as connection:
        tally = readings.add_batches(connection, BRIDGE, messages)
    assert (tally.stored, tally.repeated, tally.conflicting) == (2, 1, 1)
    assert raw(store, BRIDGE) == {MAY: 3, MAY + 2 * SECOND: 5}


def burst(start, count, seed=0):
    values = np.random.default_rng(seed).normal(0, 30, count).round(2)
    return batch(start + np.arange(count) * SECOND // 100, rate_hz=100, G1_L_L=values)


def test_overlapping_bursts_keep_every_instant_once(store):
    whole = burst(MAY, 40_000)
    for part in (slice(20_000, 40_000), slice(100), slice(100, 300), slice(250, 25_000)):
        assert add(store, BRIDGE, whole.rows(part)).conflicting == 0
    held = raw(store, BRIDGE, "G1_L_L")
    assert held == dict(zip(whole.stamps.tolist(), whole.values["G1_L_L"].tolist(), strict=True))
    with store.read() as connection:
        assert connection.scalar(select(func.sum(tables.waveforms.c["count"]))) == 40_000
        sensor = BRIDGE.sensor("G1_L_L")
        assert reading.extent(connection, BRIDGE, sensor) == (MAY, whole.stamps[-1])
        windows = list(reading.windows(connection, BRIDGE, sensor, size=5000))
    assert [t for w in windows for t in converted(store, BRIDGE, "G1_L_L", *w)] == list(held)


@pytest.mark.parametrize("kind", ["decimals", "single", "double", "huge", "tiny"])
@pytest.mark.parametrize("count", [1, 2, 16384])
def test_packing_loses_nothing(kind, count):
    random = np.random.default_rng(1)
    noise = random.normal(0, 30, count)
    values = {
        "decimals": noise.round(3),
        "single": noise.astype(np.float32).astype(float),
        "double": noise,
        "huge": noise * 1e300,
        "tiny": noise * 1e-312,
    }[kind]
    even = MAY + np.arange(count) * 10**7
    for stamps in (even, even + random.integers(0, 10**6, count)):
        back = unpack(pack(stamps, values), stamps[0], count)
        assert np.array_equal(back[0], stamps)
        assert np.array_equal(back[1], values)
    assert count < 100 or len(pack(even, values)) < 8 * count


def test_retention_drops_old_waveforms_and_nothing_else(store):
    for day in range(4):
        add(store, BRIDGE, burst(MAY + day * DAY, 500, day))
    add(store, BRIDGE, batch(HOURS, LC_B=[1, 2, 3]))
    before, load_test = MAY + 3 * DAY, (MAY + DAY, MAY + DAY + SECOND)
    with store.write() as connection:
        assert retention.drop_waveforms(connection, BRIDGE, MAY + SECOND) == 0
        assert retention.horizon(connection, BRIDGE.id) is None
        assert retention.drop_waveforms(connection, BRIDGE, before, keep=[load_test]) == 1000
        retention.drop_waveforms(connection, BRIDGE, MAY, keep=[load_test])
        assert retention.horizon(connection, BRIDGE.id) == MAY + 2 * DAY + 4_990_000_001
    assert {(t - MAY) // DAY for t in raw(store, BRIDGE, "G1_L_L")} == {1, 3}
    assert len(raw(store, BRIDGE)) == 3
    assert "waveform_retention" in add(store, BRIDGE, burst(MAY, 500)).warnings[0]


def test_retention_keeps_the_waveform_that_holds_a_zero(store):
    bridge = bridge_with(G1_L_L={"zero": "2006-04-01T00:00:00"})
    for day in range(3):
        add(store, bridge, burst(MAY + day * DAY, 500, day))
    recent = converted(store, bridge, "G1_L_L", MAY + 2 * DAY)
    with store.write() as connection:
        assert retention.drop_waveforms(connection, bridge, MAY + 2 * DAY) == 500
    assert converted(store, bridge, "G1_L_L", MAY + 2 * DAY) == recent
