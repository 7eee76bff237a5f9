"""The report agrees with the store, in every state that a bridge can be in."""

import json
import re
import shlex
import time
from dataclasses import replace

import numpy as np
import pytest

from connectors.store.derived import load_tests
from connectors.store.derived.fatigue import Counts
from flows.alerts.alerting import acknowledge, raise_service_alert, read_alerts, resolve
from flows.alerts.status import current_assessment
from flows.monitoring import monitor
from flows.reports.reporting import write_report
from flows.site import Site
from tests.dashboards.pages.support import (
    MOCKUP,
    ODD,
    ODD_SENSOR,
    keep,
    plotted,
    report,
    status_of,
    words,
)
from tests.support import make_site, spanwatch
from twin.checks.registry import CHECKS
from twin.checks.result import CheckResult
from twin.fatigue.count import join
from twin.loadtests.evidence import LoadTestEvidence

PSI_PER_MPA, KIP_PER_KN, DAY = 145.03774, 0.22480894, 86400
IN_2007 = 1_170_000_000.0


def check(site, name, location):
    checks = current_assessment(site.store, "vt-mockup").checks
    return next(c for c in checks if (c.check, c.location) == (name, location))


def edit(site, old, new):
    path = site.bridge_file("vt-mockup")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_it_leads_with_the_lost_tendon_and_says_what_to_do(site):
    page = report(site)
    text = words(page)
    assert status_of(page) == "critical"
    assert "Needs attention now Force has been lost from tendon first-six." in text[:600]
    assert "What to do: Inspect the tendon" in text
    assert "These results are for 2006-08-01 00:00 EDT, not for the present." in text
    assert "supports an engineer's judgement and does not replace inspection" in text
    assert not re.search(r"\b(nan|inf|None)\b", text.replace("None has", "").replace("None:", ""))


def test_every_check_is_shown_with_its_method_and_limit(site):
    page, assessment = report(site), current_assessment(site.store, "vt-mockup")
    text = words(page)
    for result in (*assessment.checks, *assessment.design_checks):
        assert CHECKS[result.check].method and CHECKS[result.check].limit
        assert " ".join(result.reason.replace("`", "").split()) in text
    anchors = set(re.findall(r' id="([^"]+)"', page))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= anchors
    assert not re.search(r"https?:|src=|@import|url\(", page)


def test_plots_pass_through_the_figures_of_the_checks(site):
    page, joint = report(site), check(site, "joint-precompression", "J2")
    as_of = current_assessment(site.store, "vt-mockup").as_of
    times, values = plotted(page, "Precompression at J2", "To date")
    assert times[-1] == pytest.approx(as_of, abs=3600)
    assert values[-1] == pytest.approx(joint.value * PSI_PER_MPA, abs=0.1)
    assert plotted(page, "Precompression at J2", "Limit")[1] == pytest.approx(100, abs=0.1)

    tendon = check(site, "tendon-force", "first-six")
    for label, figure in (("Measured", tendon.value), ("Limit", tendon.limit)):
        last = plotted(page, "LC_B, tendon first-six", label)[1][-1]
        assert last == pytest.approx(figure * KIP_PER_KN, abs=0.01)

    times, ranges = plotted(page, "Strand stress range at G1_L_L", "Greatest of the day")
    greatest = check(site, "strand-stress-range", "G1_L_L").value * PSI_PER_MPA / 1000
    assert ranges[times > as_of - 30 * DAY].max() == pytest.approx(greatest, abs=0.005)
    with site.store.read() as connection:
        counted = Counts(connection, "vt-mockup", "G1_L_L").covering(0, int(as_of + DAY) * 10**9)
    assert f"{join(counted).histogram.cycles.sum():,.0f} cycles in all" in page


def test_si_units_and_another_zone(site):
    name, label = "G1 at x = {}", "TG1_B_L, mean"
    fahrenheit = plotted(report(site), name.format("13.33 ft"), label)[1]
    edit(site, 'display_units = "US"', 'display_units = "SI"')
    edit(site, "America/New_York", "Asia/Kolkata")
    page = report(site)
    celsius = plotted(page, name.format("4.06 m"), label)[1]
    assert fahrenheit == pytest.approx(32 + 1.8 * celsius, abs=0.05)
    assert "As of 2006-08-01 09:30 IST" in words(page)
    assert f"{check(site, 'joint-precompression', 'J2').value:.2f} MPa" in words(page)
    assert "The bridge file was saved after this run" in page


def test_a_run_for_an_earlier_time_shows_nothing_later(site):
    as_of = current_assessment(site.store, "vt-mockup").as_of - 22 * DAY - 3600
    monitor(site, "vt-mockup", as_of)
    page = report(site)
    times, forces = plotted(page, "LC_B, tendon first-six", "Least to greatest")
    assert times.max() <= as_of and forces.min() > 0.85 * forces.max()
    assert "Force has been lost" not in page


def test_users_text_stays_text(site):
    acknowledge(site, [read_alerts(site)[0].id], "<u>Pat</u>")
    raise_service_alert(site, "vt-mockup", "report-failed", "<u>disk</u> `full")
    page = report(site)
    assert not re.search(r"<b id|<i>|<u>", page) and page.count("</script>") == 1
    for text in (ODD, ODD_SENSOR, "by <u>Pat</u>", "report failed: <u>disk</u> `full"):
        assert text in words(page)


def test_when_runs_stop_nothing_is_ok(site):
    sound = [c for c in current_assessment(site.store, "vt-mockup").checks if c.status == "ok"]
    keep(site, checks=tuple(sound))
    page = report(site)
    assert status_of(page) == "critical" and "stands until someone resolves it" in page
    resolve(site, [alert.id for alert in read_alerts(site)], "Pat")
    keep(site, checks=tuple(sound))
    assert status_of(report(site)) == "ok"
    keep(site, made=time.time() - 3 * DAY)
    page = report(site)
    assert status_of(page) == "unknown" and "Monitoring has stopped." in page
    assert 'data-state="ok"' not in page and 'class="badge ok"' not in page.split("</nav>")[1]


def test_a_check_that_the_pages_do_not_know_is_still_shown(site):
    new = CheckResult("scour-depth", "P1", "critical", 2.5, None, None, 2, "m", "measured", "Deep.")
    keep(site, checks=(new,))
    text = words(report(site))
    assert "Scour depth is critical at P1." in text and "2.50 m" in text


def test_a_file_edited_since_the_run_is_drawn_without_what_has_gone(site):
    edit(site, '"J1"', '"J0"')
    edit(site, '"G1_T_L"', '"NEW"')
    edit(site, '"LC_B"', '"LC_NEW"')
    edit(site, '"G2"', '"G9"')
    page = report(site)
    assert re.search(r'data-state="unknown"><title>Joint J0', page)
    assert "NEW (vibrating-wire): unknown" in page and "Precompression at J1" not in page


def test_load_tests_are_linked_from_wherever_the_report_is(site, tmp_path):
    own = site.reports_folder / "load-tests" / "vt-mockup" / "proof.html"
    own.parent.mkdir(parents=True)
    own.write_text("the test's report")
    test = load_tests.Summary("vt-mockup", "proof", IN_2007, IN_2007 + 60, inventory_before=1.2)
    test = replace(test, inventory_after=0.9, report=str(own.relative_to(site.folder)))
    with site.store.write() as connection:
        load_tests.save(connection, test, LoadTestEvidence("proof", 0, 60, (), (), ()))
    for target in (None, tmp_path / "some where" / "a.html"):
        path = write_report(site, "vt-mockup", target)
        page = path.read_text(encoding="utf-8")
        assert (path.parent / re.search(r'href="([^"]*)">proof', page)[1]).resolve() == own
        assert "1.20 → 0.90 (below 1)" in page


def without(text, start, end):
    return text[: text.index(start)] + (text[text.index(end) :] if end else "")


NO_SENSORS = without(MOCKUP, "[[sensors]]", None)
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


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (MOCKUP, "No reading has arrived yet."),
        (NO_SENSORS, "It has no sensors"),
        (without(NO_SENSORS, "[haunch]", "[limits]"), "no deck"),
        (without(MOCKUP, "[girder]", "[haunch]").replace("[haunch]", STEEL_GIRDERS + "[haunch]"),
         "2 steel girder lines"),
    ],
    ids=["no readings", "no sensors", "no deck", "steel"],
)  # fmt: skip
def test_a_bridge_without_evidence_is_never_ok(tmp_path, text, says):
    site = Site(make_site(tmp_path, text))
    page = report(site)
    assert status_of(page) == "unknown" and "No monitoring run has finished yet." in page
    assert re.search(r"\bRun <code>spanwatch monitor", page)
    monitor(site, "vt-mockup", IN_2007)
    page = report(site)
    assert status_of(page) == current_assessment(site.store, "vt-mockup").status != "ok"
    assert says in words(page)
    assert 'class="profile"' in page and not re.search(r"\bnan\b", page)


def test_a_bridge_under_construction(site):
    for as_of in (site.bridge("vt-mockup").completed - 5 * DAY, 1_100_000_000.0):
        monitor(site, "vt-mockup", as_of)
        page = report(site)
        assert "Precompression at" not in page and not re.search(r"\bnan\b", page)
    assert ": not yet stressed" in page and "force not checked" not in page


def test_the_command_that_the_page_quotes_gives_its_stresses(tmp_path):
    site = Site(make_site(tmp_path))
    monitor(site, "vt-mockup", IN_2007)
    text = words(report(site))
    command = shlex.split(re.search(r"spanwatch (predict .*?) repeats", text)[1])
    (state,) = json.loads(spanwatch(*command, "--json", cwd=site.folder).stdout)["states"]
    shown = re.search(r"Deflection, in G1 at x = 13.33 ft((?: \S+){5})", text)[1].split()
    faces = ("deck_top", "deck_bottom", "haunch", "girder_top", "girder_bottom")
    expected = np.array([state[f"{face}_mpa"] for face in faces]) * PSI_PER_MPA
    assert [float(each.replace(",", "")) for each in shown] == pytest.approx(expected, abs=2)


def test_the_command(tmp_path):
    folder = make_site(tmp_path)
    done = spanwatch("report", "vt-mockup", "-o", "out/a.html", cwd=folder)
    assert (done.returncode, done.stdout) == (0, "out/a.html\n")
    assert [path.name for path in (folder / "out").iterdir()] == ["a.html"]
    for arguments, message in (
        (["nowhere"], 'has no bridge "nowhere"'),
        (["vt-mockup", "-o", "out/a.html/b.html"], "cannot be written"),
    ):
        done = spanwatch("report", *arguments, cwd=folder)
        assert done.returncode and message in done.stderr and "Traceback" not in done.stderr
