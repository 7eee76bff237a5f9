"""What must be read with the verdict: a low rating, and a calibration that is not trusted."""

import time

import pytest

from connectors.store.derived import load_tests
from dashboards.pages.render import bridge_page, fleet_page
from flows.reports.owner_report import send_owner_report
from flows.reports.page_views import Fleet, bridge_view
from flows.site import Site
from tests.dashboards.pages.support import report, served, words
from tests.support import make_site
from twin.loadtests.evidence import LoadTestEvidence

IN_2007, DAY = 1_170_000_000.0, 86400
LOW = "Its HL-93 rating is below 1: 0.99 at inventory level, after load test proof of 2007-01-28."


@pytest.fixture
def bare(tmp_path):
    return Site(make_site(tmp_path))


def save(site, name, day=0, **figures):
    start = IN_2007 + day * DAY
    test = load_tests.Summary("vt-mockup", name, start, start + 60, **figures)
    with site.store.write() as connection:
        load_tests.save(connection, test, LoadTestEvidence(name, start, start + 60))


def verdict(page):
    return words(page[page.index('<section class="verdict') :].partition("</section>")[0])


def test_a_rating_below_1_stands_under_the_verdict_and_on_the_fleet_page(bare):
    fleet = Fleet(bare)
    assert not any(line.rated_below_one for line in fleet.lines())
    save(bare, "proof", inventory_before=1.209, inventory_after=0.996, operating_after=1.299)
    page, listing = report(bare), fleet_page("site", fleet.lines(), [], time.time())
    assert LOW in verdict(page)
    assert "1.20 → 0.99 (below 1)" in page and "→ 1.29" in page
    assert "Rated below 1 for HL-93: Virginia Tech" in verdict(listing) and LOW in words(listing)
    assert LOW in send_owner_report(bare).body


@pytest.mark.parametrize(
    ("later", "stands"),
    [
        ({"inventory_after": 1.0}, False),
        ({"inventory_after": 1.4, "withdrawn": True}, True),
        ({"stiffness_ratio": 1.0}, True),
    ],
    ids=["rated 1", "withdrawn", "not rated"],
)
def test_only_a_later_rating_that_stands_replaces_a_low_one(bare, later, stands):
    save(bare, "proof", inventory_after=0.996)
    save(bare, "later", day=30, **later)
    assert (LOW in verdict(report(bare))) == stands


def test_a_withdrawn_test_gives_no_rating_and_its_served_report_says_so(bare):
    path = bare.reports_folder / "proof.html"
    path.parent.mkdir(parents=True)
    path.write_text("<title>Load test</title><main>Inventory 0.50</main>")
    save(bare, "proof", inventory_after=0.5, withdrawn=True, report="reports/proof.html")
    assert "below 1" not in verdict(report(bare))
    with served(bare) as client:
        page = client.get("/bridges/vt-mockup/load-tests/proof").text
    assert page.index("This test has been withdrawn") < page.index("Inventory 0.50")


def test_a_calibration_that_is_not_trusted_is_plain_under_the_verdict(site, monkeypatch):
    view = bridge_view(site, "vt-mockup", lambda *_: "")
    assert "not trusted" not in verdict(bridge_page(view))
    monkeypatch.setattr(type(view.review.calibration), "doubt", "the fit did not settle")
    page = bridge_page(view)
    assert "The twin's calibration is not trusted: the fit did not settle." in verdict(page)
