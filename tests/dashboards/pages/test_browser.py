"""The pages in headless Chromium."""

import re
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from flows.alerts.alerting import read_alerts, resolve
from flows.alerts.status import current_assessment
from flows.reports.reporting import write_report
from tests.dashboards.pages.support import MOCKUP, ODD, keep, served
from tests.servers import require_program

PSI_PER_MPA = 145.03774


@pytest.fixture(scope="module")
def browser():
    program = require_program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, timeout=120_000)


@contextmanager
def opened(browser, url, width=1200, **options):
    """Fails on any error in the page, and on any request beyond the pages themselves."""
    problems = []
    with browser.new_context(viewport={"width": width, "height": 900}, **options) as context:
        page = context.new_page()
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda r: r.is_navigation_request() or problems.append(r.url))
        page.goto(url)
        yield page
    assert not problems


def history(page, name):
    return page.locator("figure", has=page.locator(f'[aria-label="{name}"]'))


def test_a_zoomed_history_is_true_to_its_axes_in_the_bridges_zone(browser, site):
    url = write_report(site, "vt-mockup").as_uri()
    checks = current_assessment(site.store, "vt-mockup").checks
    joint = next(c for c in checks if (c.check, c.location) == ("joint-precompression", "J2"))
    psi = joint.value * PSI_PER_MPA
    with opened(browser, url, timezone_id="Asia/Tokyo") as page:
        chart = history(page, "Precompression at J2")
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        labels = chart.locator(".axes text")
        whole = labels.all_text_contents()
        chart.get_by_role("button", name="To date").click()
        assert {"May 2006", "Jul 2006"} <= set(labels.all_text_contents())
        limit = chart.locator(".data .limit").evaluate(
            "e => e.getPointAtLength(0).matrixTransform(e.getScreenCTM()).y"
        )
        tick = labels.get_by_text("100", exact=True).bounding_box()
        assert limit == pytest.approx(tick["y"] + tick["height"] / 2, abs=2)

        box = chart.locator(".plot").bounding_box()
        right, middle = box["x"] + box["width"] - 1, box["y"] + 50
        page.mouse.move(right - 60, middle)
        page.mouse.down()
        page.mouse.move(right + 5, middle)
        page.mouse.up()
        page.mouse.move(right, middle)
        said = chart.locator("output").inner_text()
        assert said.startswith("2006-07-")
        assert float(re.search(r"To date: (\d+) psi", said)[1]) == pytest.approx(psi, abs=3)
        chart.get_by_role("button", name="All").click()
        assert labels.all_text_contents() == whole

        cell = history(page, "LC_B, tendon first-six")
        cell.get_by_role("button", name="Week").click()
        box = cell.locator(".plot").bounding_box()
        noon = 6.52 / 7.07  # 12:30 on the last day of a week, which has a margin of 1%
        page.mouse.move(box["x"] + noon * box["width"], box["y"] + 50)
        assert cell.locator("output").inner_text().startswith("2006-07-31 12:")


def test_it_is_complete_on_a_phone_without_script(browser, site):
    url = write_report(site, "vt-mockup").as_uri()
    with opened(browser, url, 360, java_script_enabled=False) as page:
        assert page.locator("h1").inner_text() == ODD
        assert page.locator(".verdict h2").bounding_box()["y"] < 400
        assert history(page, "LC_B, tendon first-six").locator(".data .limit").count() == 1
        assert page.locator("button").count() == 0
    with opened(browser, url, 360) as page:
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        heights = page.locator("svg text:visible").evaluate_all(
            "texts => texts.map(text => text.getBoundingClientRect().height)"
        )
        assert min(heights) >= 10


def test_a_figure_leads_to_its_source_and_paper_has_the_tables(browser, site):
    with opened(browser, write_report(site, "vt-mockup").as_uri()) as page:
        source = page.locator("#check-joint-precompression").get_by_text("Sullivan (2007)")
        assert not source.is_visible()
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert source.is_visible()
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        assert not source.is_visible()
        page.locator(".headlines").get_by_text("Joint precompression").click()
        source.wait_for()
        page.emulate_media(media="print")
        assert page.locator("button:visible").count() == 0


def test_an_old_copy_says_so(browser, site):
    with opened(browser, write_report(site, "vt-mockup").as_uri()) as page:
        assert not page.get_by_text("This copy is out of date").is_visible()
        page.clock.set_fixed_time(time.time() + 3 * 86400)
        page.reload()
        assert page.get_by_text("This copy is out of date").is_visible()
        assert page.locator(".verdict.critical").count() == 1


def test_an_old_copy_of_a_sound_bridge_is_not_green(browser, site):
    resolve(site, [alert.id for alert in read_alerts(site)], "Pat")
    checks = current_assessment(site.store, "vt-mockup").checks
    keep(site, checks=tuple(check for check in checks if check.status == "ok"))
    with opened(browser, write_report(site, "vt-mockup").as_uri()) as page:
        assert page.locator(".verdict h2").inner_text() == "No monitored limit is reached"
        page.clock.set_fixed_time(time.time() + 3 * 86400)
        page.reload()
        assert page.locator(".verdict h2").inner_text() == "Cannot be confirmed"
        assert page.locator('.verdict.ok, td .ok, .headlines use[href="#is-ok"]').count() == 0


def test_from_the_fleet_to_a_bridge_and_back(browser, site):
    for number in range(11):
        text = MOCKUP.replace('"vt-mockup"', f'"b{number}"')
        (site.folder / "bridges" / f"{number}.toml").write_text(text, encoding="utf-8")
    login = {"http_credentials": {"username": "me", "password": "word"}}
    with (
        served(site, "word") as client,
        opened(browser, str(client.base_url), 360, **login) as page,
    ):
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.get_by_role("searchbox").fill("critical")
        page.locator("tbody tr:visible").get_by_role("link").click()
        page.get_by_role("heading", name=ODD).wait_for()
        page.get_by_role("link", name="Fleet").click()
        page.get_by_role("heading", name="1 bridge needs attention now").wait_for()
