"""However the readings came and the runs fell, the result is that of one clean run."""

import random
import signal
import subprocess
import sys

import pytest

from connectors.store import Store, StoreUnavailable
from connectors.store.derived import calibrations
from flows.alerts.status import current_assessment
from flows.monitoring import monitor
from tests.flows.monitoring.support import (
    DUTY,
    ID,
    NOW,
    START,
    TEXT,
    altered,
    assert_same,
    between,
    causes,
    checks,
    edit,
    health,
    new_site,
    row,
    simulated,
    store,
)
from tests.flows.service.assessments import events
from tests.postgres import database_url  # noqa: F401
from twin.line import girder_line
from twin.monitoring import archive as reviews
from twin.units import DAY, HOUR


def test_the_clean_run_is_calibrated_and_sound(clean):
    assert clean.status == "ok"
    assert set(health(clean).values()) == {"ok"}
    assert {c.basis for c in checks(clean, "joint-precompression").values()} == {"calibrated"}
    assert checks(clean, "strand-stress-range")["G1_L_L"].value > 0


def test_late_repeated_and_out_of_order_readings(tmp_path, database_url, clean):  # noqa: F811
    site = new_site(tmp_path, settings=f'database_url = "{database_url}"\n{DUTY}')
    cuts = [START + 5 * HOUR, START + 50.3 * DAY, NOW - 2.5 * DAY]
    zeros, early, middle, last = (
        between(simulated(), *span) for span in zip([0, *cuts], [*cuts, NOW], strict=True)
    )
    for part in (last + early, middle + zeros + last):
        random.Random(1).shuffle(part)
        store(site, part)
        found = monitor(site, ID, NOW)
    assert_same(found, clean)
    assert_same(current_assessment(site.store, ID), clean)
    site.store.close()


def test_piecemeal_runs(tmp_path, clean):
    site, done = new_site(tmp_path), 0
    for at in (START + 40 * DAY, NOW - 1.6 * DAY, NOW - 14.2 * HOUR, NOW - 3 * HOUR, NOW):
        store(site, between(simulated(), done, at))
        found, done = monitor(site, ID, at), at
    assert_same(found, clean)


def test_corrected_readings(tmp_path, clean):
    wrong = altered(simulated(), "TG1_B_L", lambda t: t + 9, end=START + 3 * DAY)  # its zero too
    wrong = altered(wrong, "LC_B", lambda force: 0.8 * force, NOW - 20 * DAY)
    wrong = altered(wrong, "G1_L_L", lambda strain: 3 * strain, NOW - 2 * DAY)
    site = new_site(tmp_path, batches=wrong)
    assert monitor(site, ID, NOW).status == "critical"
    store(site, simulated(), replace=True)
    assert_same(monitor(site, ID, NOW), clean)


def test_a_corrected_bridge_file(tmp_path, clean):
    mistakes = {
        "gauge_factor = 3.304": "gauge_factor = 4.062",
        '"100 psi"': '"900 psi"',
        'modulus = "5360 ksi"': 'modulus = "4360 ksi"',
        'height = "0 in"': 'channel = "other"\nheight = "0 in"',
    }
    site = new_site(tmp_path, batches=simulated())
    for right, wrong in mistakes.items():
        edit(site, right, wrong)
    assert monitor(site, ID, NOW).status == "critical"
    for right, wrong in mistakes.items():
        edit(site, wrong, right)
    assert site.bridge_file(ID).read_text(encoding="utf-8") == TEXT
    assert_same(monitor(site, ID, NOW), clean)


def test_a_look_at_the_past_knows_nothing_of_what_came_later(site, tmp_path, clean):
    then = NOW - 3 * DAY - 5.5 * HOUR
    unaware = new_site(tmp_path / "other", batches=between(simulated(), end=then))
    assert_same(monitor(site, ID, then), monitor(unaware, ID, then))
    assert_same(monitor(site, ID, NOW), clean)


def test_a_stamp_far_ahead_does_not_make_a_silent_bridges_loss_forgotten(site):
    store(site, [row(NOW + hour * HOUR, LC_B=15) for hour in range(1, 30)])
    before = monitor(site, ID, NOW + 90 * DAY)
    assert checks(before, "tendon-force")["first-six"].status == "critical"
    store(site, [row(NOW + 3000 * DAY, TG1_T_L=20)])
    assert_same(monitor(site, ID, NOW + 90 * DAY), before)


def test_a_routine_run_analyses_nothing(site, monkeypatch):
    store(site, simulated(NOW, NOW + HOUR))
    for module, name in (
        (reviews, "review"),
        (girder_line, "analyse"),
        (girder_line, "ElasticMember"),
    ):
        monkeypatch.delattr(module, name)
    assert monitor(site, ID, NOW + HOUR).status == "ok"


KILLED_BEFORE_EACH_COMMIT = """
import os, signal, sys, time
from contextlib import contextmanager
from connectors.store import Store
from flows.monitoring import monitor
from flows.site import Site

folder, bridge_id, now = sys.argv[1:]
time.time, write = lambda: float(now), Store.write

@contextmanager
def fatal_write(store):
    global allowed
    with write(store) as connection:
        yield connection
        if (allowed := allowed - 1) < 0:
            os.kill(os.getpid(), signal.SIGKILL)

Store.write = fatal_write
for allowed in range(99):
    if os.fork() == 0:
        monitor(Site(folder), bridge_id)
        os._exit(0)
    print(ending := os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
    if ending >= 0:
        break
"""


def test_kill_9_at_each_commit_loses_and_doubles_nothing(tmp_path, live_run):
    batches = altered(simulated(), "LC_B", lambda force: 0.8 * force, NOW - 3 * HOUR)
    killed, spared = (new_site(tmp_path / name, batches=batches) for name in ("a", "b"))
    command = [sys.executable, "-c", KILLED_BEFORE_EACH_COMMIT, killed.folder, ID, str(NOW)]
    endings = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert len(endings) > 3
    assert endings == [str(-signal.SIGKILL)] * (len(endings) - 1) + ["0"]

    assert_same(live_run(killed, NOW), live_run(spared, NOW))
    assert causes(killed, resolved=True) == causes(spared) != []
    assert events(killed) == events(spared) != []
    with killed.store.read() as connection:
        assert len(calibrations.listed(connection, ID)) == 1


def test_a_locked_database_is_one_clear_error_and_loses_nothing(site):
    store(site, [row(NOW + HOUR, LC_B=15)])
    other, site.store = site.store, Store(site.database_url, patience=0.1)
    with other.write(), pytest.raises(StoreUnavailable, match="locked"):
        monitor(site, ID, NOW + HOUR)
    assert current_assessment(site.store, ID).as_of == NOW
    assert monitor(site, ID, NOW + HOUR).status == "critical"
