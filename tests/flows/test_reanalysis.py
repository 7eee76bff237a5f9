"""From a test file and its record to an updated twin and a report."""

import json
import re
from dataclasses import replace

import pytest

from connectors.simulator.load_test import write_simulated_test
from connectors.store import Store
from connectors.store.derived import load_tests
from flows.load_tests.reanalysis import pending_tests, reanalyze, withdraw
from flows.monitor.calibrations import calibrated_ensemble
from flows.site import Site
from tests.postgres import database_url
from tests.support import make_site, spanwatch
from tests.twin.loadtests.support import EXAMPLE, MOCKUP
from twin.analysis.factors import Ensemble, Factor
from twin.bridge.cracks import Crack
from twin.errors import InputError
from twin.loadtests.evidence import LoadTestEvidence, MeasuredPrestress, MeasuredStiffness

__all__ = ["database_url"]

TEXT = EXAMPLE.read_text(encoding="utf-8")
WEAKER = Ensemble({Factor("prestress", "strands"): 0.9})
HOSTILE = "<script>alert($x$)</script>"


def drop(site, name="test.toml", text=TEXT, truth=None, simulate=True):
    path = site.folder / "load-tests" / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    if simulate:
        write_simulated_test(MOCKUP, path, 1, truth)
    return path


def held(site):
    with site.store.read() as connection:
        return load_tests.evidence(connection, "vt-mockup"), load_tests.summaries(connection)


def prestress_factor(site):
    return float(calibrated_ensemble(site, MOCKUP).get("prestress", "strands")[0])


@pytest.fixture
def site(tmp_path):
    return Site(make_site(tmp_path))


def test_a_test_updates_the_twin_once_and_can_be_withdrawn(site):
    text = TEXT.replace('"Crack"', f'"{HOSTILE}"').replace(
        "format = 1", f'format = 1\nname = "{HOSTILE}"'
    )
    path = drop(site, text=text, truth=WEAKER)
    assert pending_tests(site) == [path]
    first = reanalyze(site, path)
    result, page, stored = first.as_json(), first.report.read_bytes(), held(site)
    assert result["stiffness_ratio"] == pytest.approx(1, rel=0.03)
    assert result["rating"]["service_iii"] < result["rating_before"]["service_iii"]
    assert stored[1][0].inventory_after == result["rating"]["inventory"]
    assert (site.folder / stored[1][0].report) == first.report
    assert prestress_factor(site) < 0.99
    assert pending_tests(site) == []

    html = page.decode()
    assert "<script" not in html
    assert "&lt;script&gt;alert($x$)" in html
    assert not re.search(r"""(src|href)=["'](?!#)|url\((?!#)""", html)
    assert html.count("<svg") >= 5
    assert "5.6.3.2" in html
    assert "This record is simulated" in html

    again = reanalyze(site, path)
    assert (again.as_json(), again.report.read_bytes(), held(site)) == (result, page, stored)

    withdraw(site, "vt-mockup", "reopening")
    assert held(site) == ([], [])
    assert prestress_factor(site) == 1
    kept = first.report.read_text(encoding="utf-8")
    assert kept.index("This test has been withdrawn") < kept.index('class="headlines"')
    path.write_text(f"{text}\n# edited", encoding="utf-8")
    assert pending_tests(site) == []
    assert reanalyze(site, path).as_json() == result
    assert b"withdrawn" not in first.report.read_bytes()


def test_a_later_test_is_compared_with_the_first_and_may_not_share_its_id(site):
    elastic = TEXT[: TEXT.rindex("[[gauges]]")]
    reanalyze(site, drop(site, text=elastic))
    later = elastic.replace("2006-08-01", "2007-08-01").replace("reopening.csv", "later.csv")
    softer = Ensemble({Factor("modulus", name): 0.7 for name in MOCKUP.concrete})
    with pytest.raises(InputError, match="is also the id in"):
        reanalyze(site, drop(site, "later.toml", later, softer))
    path = drop(site, "later.toml", later.replace('"reopening"', '"later"'), softer)
    run = spanwatch("reanalyze", path, "--site", site.folder, "--json")
    assert run.returncode == 0, run.stderr
    result = json.loads(run.stdout)
    assert result["stiffness_since"]["reopening"]["value"] == pytest.approx(0.72, abs=0.03)
    assert any("has fallen" in warning for warning in result["warnings"])
    assert result["effective_prestress_mpa"] is None
    assert "no crack-strain gauge" in result["reasons"]["effective_prestress_mpa"]
    assert result["rating"]["inventory"] < result["rating"]["operating"]


def test_a_file_waits_for_its_record_and_a_failure_waits_for_a_change(site):
    path = drop(site, simulate=False)
    assert pending_tests(site) == []
    logged = path.with_name("reopening.csv")
    logged.write_text("time,Force\n2006-08-01T10:00:00,0\n2006-08-01T10:00:01,1\n")
    assert pending_tests(site) == [path]
    with pytest.raises(InputError, match=r'reopening\.csv: has no channel "Load"'):
        reanalyze(site, path)
    assert pending_tests(site) == []
    assert held(site) == ([], [])
    with pytest.raises(InputError, match="may be a real record"):
        write_simulated_test(MOCKUP, path, 1)
    logged.unlink()
    write_simulated_test(MOCKUP, path, 1)
    broken = drop(site, "broken.toml", "id = ", simulate=False)
    assert set(pending_tests(site)) == {path, broken}
    with pytest.raises(InputError, match="not valid TOML"):
        reanalyze(site, broken)
    assert pending_tests(site) == [path]
    with pytest.raises(InputError, match='no load test "reopening"'):
        withdraw(site, "vt-mockup", "reopening")


def test_evidence_comes_back_from_either_database_in_order(database_url):
    late = LoadTestEvidence(
        "late", 2e9, 2e9 + 0.1,
        (MeasuredStiffness("G1", 4.7, 4.7, 0.93, 0.05),),
        (MeasuredPrestress("G1", 4.7, 1.1e9, 4e7, 0.0, -5e6, 3e5),),
        (Crack.model_construct(line="G1", x=4.7, found=2e9),),
    )  # fmt: skip
    early = LoadTestEvidence("early", 1e9, 1e9 + 60)
    store = Store(database_url)
    with store.write() as connection:
        for each in (late, early, late):
            summary = load_tests.Summary("b", each.test, each.start, each.end, stiffness_ratio=0.9)
            load_tests.save(connection, summary, each)
        assert load_tests.evidence(connection, "b") == [early, late]
        assert load_tests.set_withdrawn(connection, "b", "late", True)
        assert load_tests.evidence(connection, "b") == [early]
        everything = load_tests.summaries(connection, "b", with_withdrawn=True)
        assert everything[-1] == replace(summary, withdrawn=True)
        assert load_tests.evidence(connection, "other") == []
    store.close()
