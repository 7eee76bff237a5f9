"""Later stages neither restart the strands' age nor give a check to steel that carries nothing."""

from datetime import UTC, datetime

import pytest
from pytest import approx

from tests.flows.fatigue.support import HOUR, START, add, bridge_with, burst, checks, truck
from tests.support import mockup_document

NOW = 26 * HOUR
DAMAGE = ("fatigue-damage", "G1")


def deck_with(stressed, own_tendons=True):
    deck = mockup_document()["deck"]
    late = deck["tendons"][0] | {"id": "repair", "stressed": stressed, "height": "45 in"}
    late["grouted"] = stressed
    return deck | {"tendons": [*deck["tendons"], late] if own_tendons else [late]}


def results(store, **tables):
    bridge = bridge_with(**tables)
    add(store, bridge, *(burst(hour * HOUR, truck(200)) for hour in range(26)))
    return checks(store, bridge, NOW)


def test_a_tendon_stressed_next_year_changes_no_check(store):
    before, after = results(store), results(store, deck=deck_with("2008-01-01"))
    assert after.keys() == before.keys()
    for key, was in before.items():
        assert (after[key].status, after[key].value) == (was.status, approx(was.value, rel=1e-3))


def test_a_joint_whose_only_tendon_is_not_yet_stressed_has_no_tendon_check(store):
    soffit = bridge_with().sensors[-1]
    sensors = [each for each in mockup_document()["sensors"] if each["id"] == soffit.id]
    found = results(store, deck=deck_with("2008-01-01", own_tendons=False), sensors=sensors)
    assert DAMAGE in found
    assert "tendon-stress-range" not in {check for check, _ in found}


def test_a_past_repair_keeps_the_fatigue_age_and_the_service_life(store):
    before, after = results(store), results(store, deck=deck_with("2006-12-01"))
    # The tendon lifts the neutral axis a little, and damage goes with the ninth power.
    assert after[DAMAGE].value == approx(before[DAMAGE].value, rel=0.02)
    assert after["fatigue-life", "G1"].limit == before["fatigue-life", "G1"].limit


@pytest.mark.parametrize("redecked", [False, True])
def test_the_fatigue_age_runs_from_the_first_traffic(store, redecked):
    first = datetime(2006, 2 if redecked else 8, 1, tzinfo=UTC)
    former = {"width": "12 ft", "thickness": "8 in", "concrete": "panels", "composite": first}
    former |= {"placed": "2006-01-04T16:00:00", "removed": "2006-03-01"}
    tables = {"former_deck": former} if redecked else {"opened": first}
    ratio = results(store, **tables)[DAMAGE].value / results(store)[DAMAGE].value
    ages = (START + NOW - start for start in (first.timestamp(), bridge_with().completed))
    assert ratio == approx(next(ages) / next(ages), rel=1e-3)
