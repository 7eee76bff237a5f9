"""The fleet page and the server, on loopback."""

import re
import threading
import time
from dataclasses import replace

import pytest

from connectors.store.derived import load_tests, results
from flows.alerts.alerting import raise_service_alert
from flows.alerts.status import current_assessment
from flows.reports.reporting import serve_pages
from flows.site import Site
from tests.dashboards.pages.support import MOCKUP, ODD, report, served, status_of, words
from tests.support import make_site
from twin.errors import InputError, SpanwatchError
from twin.loadtests.evidence import LoadTestEvidence


def add_bridge(site, bridge_id, text=MOCKUP):
    path = site.folder / "bridges" / f"{bridge_id}.toml"
    path.write_text(text.replace('"vt-mockup"', f'"{bridge_id}"'), encoding="utf-8")


def add_run(site, bridge_id, status, **changes):
    model = current_assessment(site.store, "vt-mockup")
    checks = (replace(model.checks[0], status=status),)
    assessment = replace(model, bridge=bridge_id, checks=checks, **changes)
    with site.store.write() as connection:
        results.keep_assessment(connection, assessment, time.time(), live=True)


def listing(client):
    rows = re.findall(r'<tr><td.*?badge (\w+).*?href="bridges/(.*?)"', client.get("/").text)
    return [(bridge_id, status) for status, bridge_id in rows]


def test_the_fleet_is_listed_worst_first_and_follows_runs_and_edits(site):
    for bridge_id, status in (("a", "ok"), ("b", None), ("c", "warning")):
        add_bridge(site, bridge_id)
        if status:
            add_run(site, bridge_id, status)
    raise_service_alert(site, None, "broker-unreachable", "No answer from the broker.")
    with served(site) as client:
        expected = [("vt-mockup", "critical"), ("c", "warning"), ("b", "unknown"), ("a", "ok")]
        assert listing(client) == expected
        text = words(client.get("/").text)
        assert "1 bridge needs attention now, 1 needs review and 1 cannot be confirmed" in text
        assert ODD in text and "Force has been lost from tendon first-six." in text
        assert "Spanwatch itself: broker unreachable. No answer from the broker." in text

        add_run(site, "b", "critical")
        add_bridge(site, "a", MOCKUP.replace('"39 ft"]', '"39"]'))
        assert dict(listing(client)) == dict(expected) | {"a": "unknown", "b": "critical"}
        page = client.get("/bridges/a").text
        assert status_of(page) == "unknown" and "39 has no unit" in page


def test_a_line_goes_stale_with_no_new_run(site, monkeypatch):
    add_bridge(site, "a")
    add_run(site, "a", "ok")
    with served(site) as client:
        assert dict(listing(client))["a"] == "ok"
        later = time.time() + 3 * 86400
        monkeypatch.setattr(time, "time", lambda: later)
        assert dict(listing(client)) == {"a": "unknown", "vt-mockup": "critical"}
        assert "3 days ago" in client.get("/").text


def test_a_file_that_a_run_accepted_keeps_its_name_and_zone(site, monkeypatch):
    later = time.time() + 86400
    monkeypatch.setattr(time, "time", lambda: later)
    add_run(site, "vt-mockup", "ok")
    with served(site) as client:
        text = words(client.get("/").text)
    assert ODD in text and "These results are for 2006-08-01 00:00 EDT" in text


def test_files_that_clash_or_are_not_toml_still_have_pages(tmp_path):
    site = Site(make_site(tmp_path))
    (tmp_path / "bridges" / "copy.toml").write_text(MOCKUP, encoding="utf-8")
    (tmp_path / "bridges" / "a b#.toml").write_text("not [ toml", encoding="utf-8")
    with served(site) as client:
        assert listing(client) == [("a%20b%23", "unknown"), ("vt-mockup", "unknown")]
        assert "not being monitored" in client.get("/bridges/a%20b%23").text
        assert "is also the id in" in client.get("/bridges/vt-mockup").text
        for path in (tmp_path / "bridges").iterdir():
            path.unlink()
        assert "This site has no bridges yet" in client.get("/").text
        (tmp_path / "bridges").rmdir()
        assert client.get("/").status_code == 503


def test_a_bridge_page_is_its_report_and_leads_to_its_load_tests(site):
    own = site.reports_folder / "proof.html"
    with served(site) as client:
        page = client.get("/bridges/vt-mockup")
        assert page.text.split("</nav>")[1].split("<footer>")[0] in report(site)
        own.write_text("the test's report")
        with site.store.write() as connection:
            for name, file in (("proof", "reports/proof.html"), ("other", "bridges/bridge.toml")):
                test = load_tests.Summary("vt-mockup", name, 0, 60, report=file)
                load_tests.save(connection, test, LoadTestEvidence(name, 0, 60, (), (), ()))
        link = re.search(r'href="([^"]*)">proof', client.get(page.url).text)[1]
        assert client.get(page.url.join(link)).text == "the test's report"
        for path in ("/bridges/x", "/bridges/vt-mockup/load-tests/other", "/reports/proof.html"):
            assert client.get(path).status_code == 404
        assert client.post("/").status_code == 405
        assert client.head("/").status_code == 200


def test_a_token_is_needed_for_every_page(tmp_path):
    with served(Site(make_site(tmp_path)), "sésame") as client:
        for path in ("/", "/bridges/vt-mockup", "/bridges/x"):
            for wrong in (None, ("me", "sesame"), ("sésame", "")):
                refused = client.get(path, auth=wrong)
                assert refused.status_code == 401 and "vt-mockup" not in refused.text
        assert refused.headers["WWW-Authenticate"].startswith("Basic")
        assert client.get("/", headers={"Authorization": "Basic ="}).status_code == 401
        assert client.get("/", auth=("anyone", "sésame")).status_code == 200
        assert client.get("/", headers={"Authorization": "Bearer sésame".encode()}).is_success


def test_without_a_token_it_keeps_to_loopback(tmp_path):
    site = Site(make_site(tmp_path))
    (tmp_path / "spanwatch.toml").write_text('[web]\npublic_url = "https://bridges.example/x"')
    stopped = threading.Event()
    stopped.set()
    with pytest.raises(InputError, match="SPANWATCH_WEB__TOKEN"):
        serve_pages(site, "0.0.0.0", 0, None, stopped)
    with served(site) as client:
        for name, status in (("localhost:1", 200), ("bridges.example", 200), ("x.example", 403)):
            assert client.get("/", headers={"Host": name}).status_code == status
        with pytest.raises(SpanwatchError, match=r"change web\.host or web\.port"):
            serve_pages(site, "127.0.0.1", client.base_url.port, None, stopped)
