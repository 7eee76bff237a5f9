"""A deck tendon that is stressed after construction is a repair, and restarts nothing."""

from datetime import UTC, datetime

import pytest
from pytest import approx

from flows.monitoring import monitor
from tests.flows.monitoring.support import ID, STRUCTURE, checks, edit, new_site
from twin.times import local_date
from twin.units import PSI, YEAR

AS_OF = datetime(2020, 6, 1, tzinfo=UTC).timestamp()
JOINT = "joint-precompression"
REPAIR = """[[deck.tendons]]
id = "repair"
count = 8
area = "0.153 in^2"
height = "42 in"
jacking_force = "27.9 kip"
stressed = {stressed}
{more}
[limits]"""


@pytest.fixture
def failing(tmp_path):
    """The mockup's joints keep about 170 psi, so they are below this limit."""
    limit = 'joint_precompression = "{} psi"'
    site = new_site(tmp_path, STRUCTURE.replace(limit.format(100), limit.format(220)))
    yield site
    site.store.close()


def repair(site, stressed, more=""):
    edit(site, "[limits]", REPAIR.format(stressed=stressed, more=more))


def test_a_tendon_stressed_next_year_leaves_a_critical_joint_critical(failing):
    before = monitor(failing, ID, AS_OF)
    repair(failing, "2021-06-01")
    after = monitor(failing, ID, AS_OF)
    assert before.status == after.status == "critical"
    assert [(c.check, c.location, c.status) for c in after.checks] == [
        (c.check, c.location, c.status) for c in before.checks
    ]
    for name, was in checks(before, JOINT).items():
        found = checks(after, JOINT)[name]
        assert (found.value, found.since) == (approx(was.value, rel=1e-3), approx(was.since))
    for found, was in zip(after.design_checks, before.design_checks, strict=True):
        assert (found.check, found.value) == (was.check, approx(was.value, rel=1e-3))


def test_a_past_repair_keeps_the_joints_history_and_the_service_life(failing):
    built, before = failing.bridge(ID), monitor(failing, ID, AS_OF - 10 * YEAR)
    repair(failing, "2015-06-01")
    then, now = (checks(monitor(failing, ID, at), JOINT)["J2"] for at in (before.as_of, AS_OF))
    was = checks(before, JOINT)["J2"]
    assert (then.status, then.value) == ("critical", approx(was.value, rel=1e-3))
    # Eight strands of about 25 kip, on 1,152 in² of deck that the girders restrain.
    assert 50 * PSI < (now.value - then.value) * 1e6 < 8 * 27.9e3 / 1152 * PSI
    assert now.status != "critical"
    assert failing.bridge(ID).end_of_life == built.end_of_life
    assert "2106" in now.reason


def test_a_joint_that_fails_again_after_a_repair_is_critical_since_then(failing):
    repair(failing, "2015-06-01", 'losses = [{ at = 2019-03-05T12:00:00, share = "90 %" }]')
    found = checks(monitor(failing, ID, AS_OF), JOINT)["J2"]
    assert (found.status, local_date(found.since, UTC)) == ("critical", "2019-03-05")
