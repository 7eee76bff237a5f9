"""A simulated load cell through a loss and then a repair of its tendon."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.offline import Offline
from connectors.simulator.feed import Feed
from tests.support import mockup_document
from twin.alerts.findings import verdicts
from twin.analysis.parameters import Parameters
from twin.bridge import parse_bridge
from twin.units import DAY, HOUR, NANOSECONDS

REPAIR = datetime(2006, 11, 1, 9, tzinfo=UTC)
SUDDEN, GRADUAL = 0.01, 60  # the days that a loss of 15% takes


def day(count):
    return REPAIR.timestamp() + count * DAY


@cache
def record(repair, days_taken):
    document = mockup_document()
    (cell,) = document["sensors"] = [s for s in document["sensors"] if s["id"] == "LC_B"]
    for tendon in document["deck"]["tendons"]:
        del tendon["grouted"]
        if tendon["id"] == cell["tendon"]:
            restressed = [{"at": REPAIR, "force": "28 kip"}]
            tendon[repair] = REPAIR if repair == "removed" else restressed
    feed = Feed(parse_bridge(document), seed=3, quiet=True)

    def batches(*arguments, **keys):
        for batch in feed.batches(*arguments, **keys):
            days = (batch.stamps / NANOSECONDS - day(0)) / DAY
            left = 1 - 0.15 * np.clip((days + 90) / days_taken, 0, 1) * (days < 0)
            yield replace(batch, values={"LC_B": batch.values["LC_B"] * left})

    source = SimpleNamespace(bridge=feed.bridge, batches=batches)
    return Offline(source, feed.bridge.completed - 10 * DAY, day(100), HOUR)


def run(repair, days_taken, days):
    offline = record(repair, days_taken)
    assessment, situation = offline.run(day(days), Parameters.of(offline.bridge, models=()))
    return assessment, situation.twin, [c for c in assessment.checks if c.check == "tendon-force"]


@pytest.mark.parametrize("days_taken", [SUDDEN, GRADUAL])
def test_a_restressing_ends_the_shortfall_and_the_cell_is_used_again(days_taken):
    for days, status in ((-0.1, "critical"), (0.2, "unknown"), (1, "ok"), (90, "ok")):
        assessment, twin, (check,) = run("restressed", days_taken, days)
        assert (check.status, assessment.sensors[0].health) == (status, "ok")
        assert bool(twin.losses) == (days < 0)
    assert ("structure", check.check, check.location) in verdicts(assessment).well
    assert "enter any that broke" in check.reason
    (fitted,) = twin.review.calibration.gauges
    assert fitted.times[0] < day(-100) and fitted.times[-1] > day(70)
    assert twin.lacking is None


def test_a_removed_tendon_has_no_check_and_its_alert_ends():
    _, _, (before,) = run("removed", SUDDEN, -0.1)
    assessment, twin, checks = run("removed", SUDDEN, 30)
    assert (before.status, checks, twin.losses) == ("critical", [], ())
    found = verdicts(assessment)
    assert ("structure", before.check, before.location) in found.well
    assert not [finding for finding in found.wrong if finding.kind == "sensor"]
