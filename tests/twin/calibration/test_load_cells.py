"""A simulated load cell against the twin: what is the tendon's doing, and what the cell's."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from benchmarks.offline import Offline
from connectors.simulator.feed import Feed
from tests.support import mockup_document
from twin.analysis.parameters import Parameters
from twin.bridge import parse_bridge
from twin.units import DAY, HOUR, NANOSECONDS


@cache
def feed(grouted):
    document = mockup_document()
    document["sensors"] = [sensor for sensor in document["sensors"] if sensor["id"] == "LC_B"]
    if not grouted:
        for tendon in document["deck"]["tendons"]:
            del tendon["grouted"]
    return Feed(parse_bridge(document), seed=3, quiet=True)


def day(count):
    return (feed(False).bridge.completed // DAY + count) * DAY


def judged(factor, first=-10, last=300, grouted=False, step=HOUR):
    """`factor` multiplies the cell's readings, and is a function of days since completion."""

    def batches(*arguments, **keys):
        for batch in feed(grouted).batches(*arguments, **keys):
            days = (batch.stamps / NANOSECONDS - day(0)) / DAY
            yield replace(batch, values={"LC_B": batch.values["LC_B"] * factor(days)})

    bridge = feed(grouted).bridge
    offline = Offline(SimpleNamespace(bridge=bridge, batches=batches), day(first), day(last), step)
    review = offline.review(day(last), Parameters.of(bridge, models=()))
    return review, offline.measure(review, day(last))


@cache
def sound():
    return judged(lambda days: 1.0)


def test_a_sound_cell_is_ok():
    _, measured = sound()
    (check,) = measured.checks
    assert (check.check, check.status, measured.losses) == ("tendon-force", "ok", ())
    assert check.limit < check.low < check.value < check.high


def test_readings_three_times_as_often_are_not_three_times_the_evidence():
    hourly, sparse = sound()[0], judged(lambda days: 1.0, step=3 * HOUR)[0]
    deviations = [np.sqrt(np.diag(each.calibration.covariance)) for each in (hourly, sparse)]
    assert deviations[0].min() < 0.9  # of the prior's
    assert deviations[0] == approx(deviations[1], rel=0.05)


@pytest.mark.parametrize("days_taken", [60, 200])
def test_a_gradual_loss_is_not_absorbed_as_creep(days_taken):
    review, measured = judged(lambda days: 1 - 0.12 * np.clip((days - 90) / days_taken, 0, 1))
    (check,) = measured.checks
    assert check.status == "critical"
    ((_, loss),) = measured.losses
    assert loss.share == approx(0.12, abs=0.02)
    (fitted,) = review.calibration.gauges
    assert fitted.times[-1] < day(90 + days_taken / 6)  # by when 2% had gone
    undamaged = sound()[0].expected["LC_B"].at(day(300))
    assert review.expected["LC_B"].at(day(300)) == approx(undamaged, rel=0.02)


def test_a_large_loss_from_before_monitoring_does_not_become_the_baseline():
    _, measured = judged(lambda days: 0.75, first=200)
    assert [check.status for check in measured.checks] == ["critical"]


def test_a_gain_of_force_is_the_cells_fault():
    _, measured = judged(lambda days: np.where(days > 280, 1.2, 1))
    (check,), (cell,) = measured.checks, measured.sensors
    assert (check.status, cell.health, measured.losses) == ("unknown", "stepped", ())
    assert cell.since == approx(day(280), abs=DAY)


def test_a_grouted_tendons_cell_vouches_for_nothing_but_its_drop_is_a_warning():
    _, steady = judged(lambda days: 1.0, grouted=True)
    assert steady.checks == ()
    assert steady.lacking
    _, dropped = judged(lambda days: np.where(days > 280, 0.8, 1), grouted=True)
    (check,) = dropped.checks
    assert (check.status, dropped.losses) == ("warning", ())
    assert "only of its anchorage" in check.reason
