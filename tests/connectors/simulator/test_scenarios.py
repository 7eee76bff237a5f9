"""Each simulated scenario against the healthy feed of the same seed, which has the same noise."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from connectors.simulator.feed import Feed
from connectors.simulator.scenarios import SCENARIOS
from spanwatch.commands.simulate import SCENARIO_NAMES
from tests.connectors.simulator.support import BRIDGE, SEED, day, healthy, table
from tests.support import mockup_document
from twin.bridge import parse_bridge
from twin.errors import InputError
from twin.units import DAY, HOUR

AT = day(100)
BEFORE, AFTER = AT - HOUR * np.arange(1, 49), AT + HOUR * np.arange(1, 49)
MICROSTRAIN_PER_DIGIT = 3.304 * 0.98


def feed(name, severity=None, target=None, bridge=BRIDGE):
    return Feed(bridge, SEED, SCENARIOS[name](bridge, AT, severity, target), quiet=True)


def read(source, times):
    return pd.DataFrame(source.readings(times))


def changed(source, times, sound=None):
    return read(source, times) - read(sound or healthy(), times)


def with_a_gauge_at_the_break(grouted):
    document = mockup_document()
    deck_gauge = next(sensor for sensor in document["sensors"] if sensor["id"] == "G1_S2")
    document["sensors"].append(deck_gauge | {"id": "BREAK", "x": "15.5 ft"})
    document["sensors"].append(deck_gauge | {"id": "FAR", "x": "30 ft"})
    if not grouted:
        for tendon in document["deck"]["tendons"]:
            del tendon["grouted"]
    bridge = parse_bridge(document)
    broken = feed("tendon-loss", 0.5, bridge=bridge)
    assert broken.scenario.tendon_loss[1].x == approx(bridge.sensor("BREAK").x)
    return broken, Feed(bridge, SEED, quiet=True)


def test_an_unbonded_tendon_loses_its_force_from_end_to_end():
    broken, sound = with_a_gauge_at_the_break(grouted=False)
    assert changed(broken, BEFORE, sound)["LC_B"].abs().max() < 0.01  # kip
    change = changed(broken, AFTER, sound).mean()
    assert change["LC_B"] / read(sound, AFTER)["LC_B"].mean() == approx(-0.5, abs=0.01)
    assert change["BREAK"] * MICROSTRAIN_PER_DIGIT > 5
    assert change["FAR"] == approx(change["BREAK"], rel=0.15)


def test_a_grouted_tendon_re_anchors_and_its_load_cell_sees_nothing_of_a_break():
    broken, sound = with_a_gauge_at_the_break(grouted=True)
    # The break refines the analysis, which shifts the whole record by a fraction of a newton.
    cell = changed(broken, np.append(BEFORE, AFTER), sound)["LC_B"].dropna()
    assert np.ptp(cell) < 1e-9
    change = changed(broken, AFTER, sound)
    assert change["BREAK"].mean() * MICROSTRAIN_PER_DIGIT > 5
    assert change["FAR"].abs().max() < 0.05 * change["BREAK"].mean()


def test_an_opening_shows_on_the_gauge_of_its_own_joint_alone():
    opened = feed("joint-opening", 0.5)
    assert not changed(opened, BEFORE).abs().max().any()
    change = changed(opened, AFTER)
    assert change.pop("J2_OPEN").mean() == approx(0.5, rel=0.06)  # mm, with a gain of 2%
    assert not change.abs().max().any()
    assert not changed(feed("joint-opening", 0.5, "J4"), AFTER).abs().max().any()


def test_heavy_trucks_multiply_the_strain_from_their_date():
    heavy, usual = (
        np.array([b.values["G1_L_L"].max() for b in each.batches(AT - DAY, AT + DAY) if b.rate_hz])
        for each in (feed("heavy-trucks", 3), healthy())
    )
    assert heavy[:4].tolist() == usual[:4].tolist()
    assert heavy[4:] == approx(3 * usual[4:], abs=4)  # µε of noise, which is not multiplied


@pytest.mark.parametrize(
    ("sensor", "step"), [("G1_T_L", 60 / MICROSTRAIN_PER_DIGIT), ("TG1_T_L", 5)]
)
def test_each_gauge_fault_has_its_stated_size_and_touches_no_other_sensor(sensor, step):
    times = AT + HOUR * np.arange(-48, 90 * 24)
    sound = read(healthy(), times)

    def faulty(kind):
        found = read(feed("gauge-faults", target=f"{sensor}:{kind}"), times)
        assert found.drop(columns=sensor).equals(sound.drop(columns=sensor))
        assert found[sensor][:48].equals(sound[sensor][:48])
        return found[sensor][48:]

    def error(kind):
        return (faulty(kind) - sound[sensor]).dropna()

    assert faulty("dead").isna().all()
    assert np.ptp(faulty("stuck").dropna()) < 1e-9
    assert error("stepped").to_numpy() == approx(step)
    drift = error("drifting")
    assert drift.to_numpy() == approx(step * (drift.index.to_numpy() - 48) / (90 * 24))
    assert (error("spiking") > step).mean() == approx(0.06, abs=0.015)
    assert error("out-of-range").min() > 29 * step
    assert (faulty("clock-shifted") - sound[sensor].shift(5)).abs().max() < 1e-9


def test_the_command_offers_every_scenario_and_each_that_should_changes_the_feed():
    assert tuple(SCENARIOS) == SCENARIO_NAMES
    sound = table(healthy().batches(AT, AT + DAY))
    same = [name for name in SCENARIOS if table(feed(name).batches(AT, AT + DAY)).equals(sound)]
    assert same == ["healthy", "cracked-joint"]  # which this deck's precompression holds closed


@pytest.mark.parametrize(
    ("name", "severity", "target", "message"),
    [
        ("tendon-loss", 10, None, "share lost"),
        ("tendon-loss", None, "first-sx", "first-six"),
        ("joint-opening", None, "J9", 'no joint "J9"'),
        ("joint-opening", -1, None, "opening in mm"),
        ("joint-opening", np.nan, None, "opening in mm"),
        ("heavy-trucks", -2, None, "factor on"),
        ("heavy-trucks", np.inf, None, "factor on"),
        ("gauge-faults", None, "G1_T_L", "SENSOR:KIND"),
        ("gauge-faults", None, "LC_B:dragging", "needs a thermometer"),
        ("gauge-faults", np.nan, None, "factor on"),
    ],
)
def test_a_wrong_scenario_is_named(name, severity, target, message):
    with pytest.raises(InputError, match=message):
        SCENARIOS[name](BRIDGE, AT, severity, target)


def test_a_scenario_that_cannot_happen_is_refused():
    with pytest.raises(InputError, match="before it is stressed"):
        SCENARIOS["tendon-loss"](BRIDGE, day(-60), None, None)
    bare = parse_bridge(mockup_document() | {"sensors": []})
    for name in ("heavy-trucks", "gauge-faults"):
        with pytest.raises(InputError, match="the bridge has none"):
            SCENARIOS[name](bare, AT, None, None)
