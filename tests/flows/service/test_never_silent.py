"""Whatever happens in whatever order, no view looks well and no route stays silent by mistake.

Simulated load-cell readings go through real runs, a real store and a receiver on loopback. What
is expected comes from the forces that were put in. Readings are stored under the true clock.
"""

import shutil
import tempfile
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from connectors.store import outbox
from flows.alerts import alerting
from flows.alerts.notifying import PATIENT_ATTEMPTS, deliver
from flows.monitoring import monitor
from flows.orchestration.batches import Job, monitor_batch
from flows.reports.page_views import Fleet
from tests.flows.monitoring.support import (
    ID,
    NOW,
    STRUCTURE,
    TEXT,
    copy_of,
    new_site,
    row,
    sound_force,
    store,
)
from tests.flows.service.assessments import DAY, HOUR, queued
from tests.flows.service.receivers import Webhook
from tests.flows.service.views import every_view

CELL = next(part for part in TEXT.split("[[sensors]]") if 'id = "LC_B"' in part)
# Steel girders have no strands, so one load cell is all the evidence that `ok` needs.
STEEL_GIRDERS = """[girder]
lines = ["G1", "G2"]
spacing = "8 ft"
material = "steel"
erected = 2006-01-01
[girder.plates]
bottom = { width = "12 in", thickness = "1 in" }
web = { depth = "34 in", thickness = "0.5 in" }
top = { width = "12 in", thickness = "1 in" }
"""
BARE = STRUCTURE.partition("[girder]")[0] + STEEL_GIRDERS + STRUCTURE[STRUCTURE.index("[haunch]") :]
BARE += '[monitoring]\nforecast_horizon = "30 day"\n'
SOUND = f"{BARE}[[sensors]]{CELL}"
FILES = {
    "sound": SOUND,
    "without the cell": BARE,
    "a bad value": SOUND.replace('"39 ft"]', '"39"]'),
    "not TOML": "id = ",
    "gone": None,
}
LOSSES = (0.0, 0.07, 0.25, 0.5)  # the limit is 0.05, and each is materially worse than the last
STALE_AFTER = 2 * DAY
ROUTES = {
    "working": (200, lambda sent: False),
    "down": (503, lambda sent: False),
    "takes 300 characters": (200, lambda sent: len(sent["message"]) > 300),
    "refuses the service's alerts": (200, lambda sent: "tendon force" not in sent["title"]),
}


def tells_of_the_tendon(message):
    causes = {(alert["check"], alert["severity"]) for alert in message.alerts}
    return message.event != "resolved" and ("tendon-force", "critical") in causes


class Service(RuleBasedStateMachine):
    def __init__(self, template, hook, patch, seen):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp(dir=template.folder.parent))
        self.site, self.hook, self.seen = copy_of(template, self.folder / "site"), hook, seen
        self.path, self.fleet = self.site.bridge_file(ID), Fleet(self.site)
        self.now, self.clock_error, self.file = NOW, 0.0, "sound"
        patch.setattr(time, "time", lambda: self.now + self.clock_error)
        self.loss, self.read_at, self.ran_at, self.ran_on_stale = 0.0, NOW, NOW, False
        self.silent_until, self.alike = 0.0, [NOW]
        self.known_loss = 0.0  # the worst that people know of, and believe to stand
        self.has_left, self.back_at, self.dismissed = False, None, False
        self.on_its_way = False
        self.set_route("working")

    def teardown(self):
        self.site.store.close()
        shutil.rmtree(self.folder)

    @rule(loss=st.sampled_from(LOSSES), after=st.sampled_from([HOUR, 6 * HOUR, 26 * HOUR]))
    def a_reading_arrives(self, loss, after):
        self.now += after
        error, self.clock_error = self.clock_error, 0.0
        batch = row(self.now, LC_B=(1 - loss) * sound_force(self.now))
        if self.file == "sound":
            store(self.site, [batch])
            self.alike = [*self.alike, self.now] if loss == self.loss else [self.now]
            self.loss, self.read_at = loss, self.now
        self.clock_error = error
        self.run()

    @rule(first=st.sampled_from(LOSSES[1:]), then=st.sampled_from(LOSSES[1:]))
    def a_glitch_is_dismissed_and_the_loss_returns(self, first, then):
        self.a_reading_arrives(first, HOUR)
        self.someone_acknowledges()
        for loss, after in ((0.0, HOUR), (then, 6 * HOUR), (then, 26 * HOUR)):
            self.a_reading_arrives(loss, after)

    @rule(monitored=st.booleans())
    def days_pass_without_readings(self, monitored):
        self.now += 3 * DAY
        if monitored:
            self.run()

    @rule()
    def someone_acknowledges(self):
        active = alerting.read_alerts(self.site, ID)
        alerting.acknowledge(self.site, [alert.id for alert in active], "Ann")
        if any(alert.check == "tendon-force" for alert in active):
            self.dismissed = True
            if self.silent_until:  # she has seen what no message may have told her
                self.known_loss, self.has_left, self.back_at = max(LOSSES), False, None

    @precondition(lambda self: not self.clock_error)
    @rule(length=st.sampled_from([2 * HOUR, 2 * DAY]))
    def someone_silences(self, length):
        alerting.silence(self.site, ID, length, "Ann")
        self.silent_until = max(self.silent_until, self.now + length)

    @rule(file=st.sampled_from(list(FILES)), briefly=st.booleans())
    def the_file_is_edited(self, file, briefly):
        self.write(file)
        if file == "sound":
            self.run()
        elif briefly:
            self.no_view_is_ok_by_mistake()
            self.run()
            self.no_view_is_ok_by_mistake()
            self.the_file_is_edited("sound", briefly)

    @rule(days=st.sampled_from([0, -400, -60, 30]), briefly=st.booleans())
    def the_clock_jumps(self, days, briefly):
        self.clock_error = days * DAY
        self.run()
        if briefly and days:
            self.no_view_is_ok_by_mistake()
            self.the_clock_jumps(0, briefly)

    @rule(route=st.sampled_from(list(ROUTES)))
    def set_route(self, route):
        self.route = route
        self.hook.status, self.hook.refuses = ROUTES[route]

    def write(self, file):
        self.file = file
        self.path.unlink(missing_ok=True)
        if FILES[file] is not None:
            self.path.write_text(FILES[file], encoding="utf-8")

    def run(self):
        self.now += 1
        before = {message.id for message in queued(self.site)}
        alerts_before = {a.id for a in alerting.read_alerts(self.site) if a.kind == "structure"}
        (outcome,) = monitor_batch(self.site, [ID], Job(report=False))
        assert (outcome.error is None) == (self.file in ("sound", "without the cell"))
        if outcome.error is None:
            self.ran_at, self.ran_on_stale = self.now, self.now - self.read_at > STALE_AFTER
        if self.loss or self.clock_error < 0:
            tendon = [a for a in alerting.read_alerts(self.site, resolved=True) if not a.active]
            assert not [a for a in tendon if a.check == "tendon-force" and a.id in alerts_before]
        self.expect_messages([m for m in queued(self.site) if m.id not in before])
        self.every_critical_cause_reaches_a_working_route()

    def expect_messages(self, new):
        sees_the_cell = self.file == "sound" and self.clock_error >= 0
        # A cell that is in alert as faulty is believed at its third reading, or after 3 hours.
        is_faulty = any(a.check == "sensor-health" for a in alerting.read_alerts(self.site))
        is_doubted = is_faulty and len(self.alike) < 3 and self.read_at - self.alike[0] < 3 * HOUR
        if sees_the_cell and not self.loss:
            self.has_left |= not self.clock_error and not self.ran_on_stale
            self.back_at = None
        elif sees_the_cell and self.has_left and not self.clock_error and not is_doubted:
            self.back_at = self.back_at or self.now
        has_lasted = self.dismissed and self.back_at and self.now - self.back_at >= DAY
        is_owed = sees_the_cell and self.loss and (self.loss > self.known_loss or has_lasted)
        if any(map(tells_of_the_tendon, new)):
            self.seen.add("told again" if self.known_loss else "told")
            self.known_loss = max(self.known_loss, self.loss)
            self.has_left, self.back_at, self.dismissed = False, None, False
            self.on_its_way = True
        elif is_owed and not is_doubted:
            assert self.now < self.silent_until, "a critical cause began or worsened in silence"
            self.seen.add("silenced")
        ended = [a for m in new if m.event == "resolved" for a in m.alerts]
        if any(alert["check"] == "tendon-force" for alert in ended):
            self.known_loss = 0.0

    @invariant()
    def every_critical_cause_reaches_a_working_route(self):
        self.hook.received.clear()
        for _ in range(1 if self.route == "down" else PATIENT_ATTEMPTS + 1):
            with self.site.store.write() as connection:  # in place of waiting for the retry
                outbox.make_due(connection, "notify:duty")
            deliver(self.site)
            if not any(map(tells_of_the_tendon, queued(self.site))):
                break
        if self.on_its_way and self.route != "down":
            texts = [f"{sent['title']} {sent['message']}" for sent in self.hook.received]
            assert any("CRITICAL" in text and "tendon force" in text for text in texts)
            assert not any(map(tells_of_the_tendon, queued(self.site)))
            self.on_its_way = False
            self.seen.add(self.route)

    @invariant()
    def no_view_is_ok_by_mistake(self):
        views = every_view(self.site, ID, self.fleet)
        state = views["json"]
        assert views == dict.fromkeys(views, state)
        in_alert = any(alert.kind == "structure" for alert in alerting.read_alerts(self.site))
        is_unreadable = self.file not in ("sound", "without the cell")
        is_stale = self.ran_on_stale or self.now - self.ran_at > STALE_AFTER
        if self.loss or in_alert or is_unreadable or is_stale or self.clock_error:
            assert state != "ok"
        self.seen.add(state)


def test_no_view_looks_well_and_no_route_stays_silent_by_mistake(tmp_path):
    seen = set()
    with Webhook() as hook, pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "time", lambda: NOW)
        times = [NOW - hours * HOUR for hours in range(90 * 24, -1, -12)]
        history = [row(at, LC_B=sound_force(at)) for at in times]
        template = new_site(tmp_path / "first", SOUND, history, f'notify.duty.url = "{hook.url}"')
        found = monitor(template, ID)
        assert found.status == "ok", [c for c in found.checks if c.status != "ok"]
        run_state_machine_as_test(
            lambda: Service(template, hook, patch, seen),
            settings=settings(
                max_examples=7,
                stateful_step_count=12,
                derandomize=True,
                database=None,
                deadline=None,
                phases=[Phase.generate],
                suppress_health_check=list(HealthCheck),
            ),
        )
    assert seen >= {"ok", "unknown", "critical", "told"}
