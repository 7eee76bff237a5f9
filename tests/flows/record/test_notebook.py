"""The log of inspections and notes, as users keep it."""

import json
import time

import pytest

import spanwatch as api
from flows.alerts import alerting
from flows.record import notebook, roster
from flows.site import Site
from tests.connectors.store.support import database_url
from tests.support import make_site, spanwatch

__all__ = ["database_url"]

BRIDGE = "vt-mockup"
AWKWARD = "=1+1 <b>'; DROP TABLE notes; --\n`Fuge` undicht, 漏水"


@pytest.fixture
def site(tmp_path):
    return api.Site(make_site(tmp_path / "site"))


def test_the_command_and_python_keep_one_log_which_a_backup_restores(site, tmp_path):
    def run(*words):
        done = spanwatch(*words, "--site", site.folder)
        assert done.returncode == 0, done.stderr
        return done.stdout

    before = time.time()
    later = site.add_note(BRIDGE, "Anchor dry\x1b[2J", by="Inspector", tendon="first-six")
    options = ("--joint", "J2", "--inspection", "--at", "2006-07-01T12:00", "--by", "Owner")
    first = json.loads(run("notes", "add", BRIDGE, AWKWARD, *options, "--json"))
    assert (first["text"], first["kind"], first["who"]) == (AWKWARD, "inspection", "Owner")
    assert first["observed"] == "2006-07-01T16:00:00Z"  # New York's summer time
    assert first["written"][:4] >= time.strftime("%Y", time.gmtime(before))
    assert site.notes(BRIDGE) == [first, later]
    assert site.notes(BRIDGE, joint="J2") == [first]
    listed = run("notes", "list", BRIDGE)
    assert "漏水" in listed
    assert r"Anchor dry\x1b[2J" in listed

    run("backup", tmp_path / "kept.db")
    run("notes", "withdraw", first["id"], "--by", "Owner")
    assert site.notes(BRIDGE) == [later]
    assert site.withdraw_note(first["id"], by="Another")["withdrawn_by"] == "Owner"
    assert len(site.notes(BRIDGE, withdrawn=True)) == 2
    run("restore", tmp_path / "kept.db")
    assert site.notes(BRIDGE) == [first, later]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"text": " \n"}, "needs its text"),
        ({"text": "x" * 20_001}, "20,000 characters"),
        ({"by": ""}, "author"),
        ({"joint": "J9"}, 'no joint "J9"'),
        ({"tendon": "T9"}, 'no tendon "T9"'),
        ({"alert": 7}, "no alert 7"),
        ({"alert": "7"}, "whole number"),
        ({"joint": "J2", "tendon": "first-six"}, "only one"),
        ({"at": "2200-01-01"}, "still to come"),
        ({"at": "last week"}, "not a time"),
        ({"bridge": "nowhere"}, "nowhere"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(site, given, words):
    with pytest.raises(api.InputError, match=words):
        site.add_note(**{"bridge": BRIDGE, "text": "Seen", "by": "Owner"} | given)
    assert site.notes(BRIDGE, withdrawn=True) == []


def test_an_unknown_bridge_or_entry_is_an_error(site):
    with pytest.raises(api.InputError, match="nowhere"):
        site.notes("nowhere")
    for number in (1, 10**30):
        with pytest.raises(api.InputError, match="no note"):
            site.withdraw_note(number, by="Owner")


def test_a_renamed_bridge_keeps_its_log(tmp_path, database_url, monkeypatch):
    monkeypatch.setenv("SPANWATCH_DATABASE_URL", str(database_url))
    site = Site(make_site(tmp_path / "site"))
    for bridge_id in (BRIDGE, None):
        alerting.raise_service_alert(site, bridge_id, alerting.RUN_FAILED, "It failed.")
    ours, other = sorted(alerting.read_alerts(site), key=lambda alert: not alert.bridge)
    with pytest.raises(api.InputError, match="not about the bridge"):
        notebook.add_note(site, BRIDGE, "Seen", "Owner", alert=other.id)
    notebook.add_note(site, BRIDGE, f"{AWKWARD}\0", "Owner", alert=ours.id)
    file = site.bridge_file(BRIDGE)
    file.write_text(file.read_text().replace(f'id = "{BRIDGE}"', 'id = "renamed"'))
    roster.rename(site, BRIDGE, "renamed", "Owner")
    (note,) = notebook.read_notes(site, "renamed", alert=ours.id)
    assert note.text == AWKWARD + r"\x00"
    site.store.close()
