"""From a simulated joint that reopens to the calibrated precompression."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.in_service_nights import reopening_deck
from connectors.simulator.scenarios import Scenario
from connectors.store.derived.documents import decode, encode
from twin.calibration.outlook import look_ahead
from twin.calibration.reopening import reopening_observations
from twin.calibration.temperature import ThermalResponse
from twin.health.evidence import Evidence
from twin.sensing.record import Record
from twin.units import DAY, MPA, PSI, YEAR


@cache
def cracked():
    deck, joint = reopening_deck(1000, ranges=False)
    scenario = Scenario(deck.start - YEAR, cracked_joint=deck.bridge.joints[joint].id)
    return deck, joint, deck.monitored(scenario)


def nights(change=None, damaged=np.inf):
    deck, _, run = cracked()
    bridge = deck.bridge
    evidence = Evidence(bridge, Record.of(run.entries, run.first_day, int(deck.end // DAY)))
    if change:
        change(evidence)
    unlearnt = ThermalResponse(np.zeros(0), np.zeros(0), 0.0, np.inf)
    responses = dict.fromkeys(evidence.hourly, unlearnt)
    return reopening_observations(bridge, evidence, responses, [], damaged)


def close_the_joint(evidence):
    feed = cracked()[2].feed
    weather = feed.weather.at(evidence.record.hours - 1800)
    evidence.hourly["OPEN"] -= feed.structure.joints["OPEN"].width(weather)


def test_a_reopening_joint_calibrates_its_precompression():
    deck, joint, run = cracked()
    calibration = decode(encode(deck.review(run).calibration))
    truth = run.true_precompression([deck.end])[0, joint]
    assert calibration.nights
    for each in calibration.nights:
        assert each.fitted
        assert each.interval[0] < truth < each.interval[1]
        assert each.as_json()["precompression_mpa"] == each.value / MPA
    _, low, high = look_ahead(deck.bridge, calibration).joints[joint].at(deck.end)
    assert low < truth < high
    assert calibration.doubt is None


def test_more_seasons_do_not_average_away_the_errors_that_they_share():
    found = nights()
    (observed,) = found.observations
    assert len(observed.times) > 2
    together = 1 / np.linalg.norm(observed.whitener.sum(axis=1))
    assert together > 0.8 * min(each.deviation for each in found.findings)


def test_a_closed_joint_gives_a_bound_and_no_measurement():
    found = nights(close_the_joint)
    (closed,) = found.findings
    assert (closed.finding, closed.fitted, found.observations) == ("closed", False, ())
    assert closed.as_json()["precompression_mpa"] is None
    feed = cracked()[2].feed
    weather = feed.weather.at(np.arange(closed.start, closed.end, 3600))
    assert 0 < closed.bound < feed.structure.joints["OPEN"].thermal_stress(weather)[0].max()
    show = cracked()[0].bridge.display["concrete_stress"]
    assert "and bond together exceed 67 psi" in replace(
        closed, value=100 * PSI, deviation=20 * PSI
    ).sentence(show)


def test_a_joint_that_stands_open_gives_no_bound():
    def stand_open(evidence):
        close_the_joint(evidence)
        evidence.hourly["OPEN"][2000:] += 0.3e-3

    (found,) = nights(stand_open).findings
    assert (found.finding, found.bound) == ("unknown", None)


def test_a_reopening_after_unrecorded_damage_is_shown_but_not_fitted():
    damaged = cracked()[0].start + 180 * DAY
    found = nights(damaged=damaged)
    assert {(each.start >= damaged, each.fitted) for each in found.findings} == {
        (False, True),
        (True, False),
    }
    assert found.observations[0].times.max() < damaged


@pytest.mark.parametrize(
    ("silent", "kept_hours", "reason"),
    [(("TE_D", "TM_D", "TP_D"), 0, "thermometers"), (("OPEN",), 30 * 24, "40 nights")],
)
def test_missing_evidence_is_unknown(silent, kept_hours, reason):
    def silence(evidence):
        for name in evidence.hourly.keys() & silent:
            evidence.hourly[name][kept_hours:] = np.nan

    found = nights(silence)
    assert [each.finding for each in found.findings] == ["unknown"]
    assert reason in found.findings[0].reason
    assert not found.observations
