"""What a release stored opens whole today. The expected answers are those that the release gave."""

import json
import sqlite3
import zlib
from contextlib import closing

import pytest

from connectors.notifications.message import Message
from connectors.store import outbox
from connectors.store.derived import load_tests, results
from flows.alerts import alerting
from flows.load_tests.reanalysis import reanalyze
from flows.monitoring import monitor
from flows.service.site_checks import check_site
from tests.released.write_site import ID, ask

STORED_KINDS = ("assessment", "review", "outlook", "design", "lines")


def differences(now, then, path=""):
    """Where today's answer lacks or alters something of the release's. It may have more keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        pairs = [(now.get(key, "no such key"), value, key) for key, value in then.items()]
    elif isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        pairs = zip(now, then, range(len(then)), strict=True)
    else:
        expected = pytest.approx(then, rel=1e-9) if isinstance(then, float) else then
        return [] if now == expected else [f"{path}: {now!r:.200} was {then!r:.200}"]
    return [line for new, old, key in pairs for line in differences(new, old, f"{path}/{key}")]


def changed_answers(site):
    answers = json.loads((site.folder / "answers.json").read_text(encoding="utf-8"))
    return differences({question: ask(site.folder, question) for question in answers}, answers)


def row_counts(file):
    with closing(sqlite3.connect(file)) as connection:
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        return {
            name: connection.execute(f'SELECT count(*) FROM "{name}"').fetchone()[0]
            for (name,) in tables.fetchall()
        }


def test_status_alerts_calibration_and_exports_are_as_the_release_gave_them(site):
    assert changed_answers(site) == []


def test_opening_it_loses_no_row(site):
    before, after = row_counts(site.folder / "backup.db"), row_counts(site.store.file)
    assert before["readings"] > 5000
    assert {name: count for name, count in before.items() if after.get(name, 0) < count} == {}


def test_its_results_silence_messages_and_load_test_are_read(site):
    with site.store.read() as connection:
        assert [kind for kind in STORED_KINDS if not results.latest(connection, ID, kind)] == []
        assert [each.status for each in results.history(connection, ID)] == ["critical"]
        (test,) = load_tests.evidence(connection, ID)
    assert test.stiffness
    assert test.prestress
    (silence,) = alerting.read_silences(site)
    assert (silence.kind, silence.reason) == ("sensor", "rewiring")
    with site.store.write() as connection:
        waiting = outbox.take(connection, "notify:duty")
    events = [Message.decode(item.payload).event for item in waiting]
    assert sorted(events) == ["alert", "alert", "resolved"]


def test_its_files_pass_the_check_and_its_report_is_drawn(site):
    assert [each for each in ask(site.folder, "check --json") if each["level"] == "error"] == []
    ask(site.folder, f"report {ID}")
    page = (site.reports_folder / f"{ID}.html").read_text(encoding="utf-8")
    assert [word for word in ("LC_B", "J2", "G1_L_L", "reopening") if word not in page] == []


def test_its_backup_is_restored(site):
    (site.state_folder / "spanwatch.db").unlink()
    ask(site.folder, f"restore {site.folder / 'backup.db'}")
    assert changed_answers(site) == []


def test_a_new_run_carries_on_its_alerts_and_its_counts(site):
    def critical():
        alerts = alerting.read_alerts(site)
        return {each.check: (each.id, each.state) for each in alerts if each.severity == "critical"}

    def strand_range(status):
        (check,) = (each for each in status["checks"] if each["check"] == "strand-stress-range")
        return check["value"]

    before = ask(site.folder, f"status {ID} --json")
    assert monitor(site, ID, recalibrate=True).status == "critical"
    assert critical() == {"joint-opening": (5, "acknowledged"), "tendon-force": (6, "open")}
    after = ask(site.folder, f"status {ID} --json")
    assert after["as_of"] > before["as_of"]
    assert strand_range(after) == pytest.approx(strand_range(before), rel=0.25)


def test_a_new_run_can_use_the_results_that_were_stored(site):
    assert monitor(site, ID).status == "critical"


def test_its_load_test_file_is_reanalysed_in_place_of_the_stored_test(site):
    with site.store.read() as connection:
        (before,) = load_tests.summaries(connection)
    reanalyze(site, site.folder / before.source)
    with site.store.read() as connection:
        (after,) = load_tests.summaries(connection)
    assert after.stiffness_ratio == pytest.approx(before.stiffness_ratio, rel=0.05)


@pytest.mark.parametrize("kind", STORED_KINDS)
def test_a_result_that_cannot_be_read_is_made_again(site, kind):
    monitor(site, ID)
    unknown_class = zlib.compress(b'{"\\n": "Forgotten"}')
    with site.store.write() as connection:
        row = results.results.update().where(results.results.c.kind == kind)
        connection.execute(row.values(document=unknown_class))
    assert ask(site.folder, f"status {ID} --json")["status"] != "ok"
    ask(site.folder, f"report {ID}")
    assert monitor(site, ID).status == "critical"
    with site.store.read() as connection:
        assert results.latest(connection, ID, kind)


def test_check_finds_bytes_overwritten_inside_a_waveform(site):
    site.store.close()
    with closing(sqlite3.connect(site.store.file)) as connection:
        (samples,) = connection.execute("SELECT samples FROM waveforms").fetchone()
    content, inside = site.store.file.read_bytes(), samples[100:132]
    assert inside in content
    site.store.file.write_bytes(content.replace(inside, bytes(len(inside))))
    errors = [remark.message for remark in check_site(site) if remark.level == "error"]
    assert "1 of its waveforms cannot be read" in errors[0]
