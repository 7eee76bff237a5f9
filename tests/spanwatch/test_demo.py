"""The demo, run from the built wheel and outside the checkout."""

import json
import os
import subprocess
import sys
import time
import zipfile

import pytest

from dashboards.grafana.boards import bridge_dashboards, fleet_dashboard
from flows.service.demo import BRIDGE, build_site
from flows.site import Site
from tests.dashboards.grafana.queries import panel_rows
from tests.support import MOCKUP_FILE, ROOT, make_site, spanwatch
from twin.errors import InputError
from twin.units import YEAR


def unpacked_wheel(folder):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "unpacked")
    return folder / "unpacked"


def test_the_demo_raises_its_alert_writes_its_reports_and_fills_every_panel(tmp_path, influxd):
    installed = unpacked_wheel(tmp_path / "wheel")
    env = {"PYTHONPATH": str(installed), "SPANWATCH_INFLUX__URL": influxd.url}
    where = [sys.executable, "-c", "import flows; print(flows.__file__)"]
    assert str(installed) in subprocess.check_output(
        where, cwd=tmp_path, env=os.environ | env, text=True
    )

    demo = spanwatch("demo", "--exit", cwd=tmp_path, env=env, timeout=900)
    assert demo.returncode == 0, demo.stdout + demo.stderr
    site = Site(tmp_path / "spanwatch-demo")
    alerts = json.loads(spanwatch("alerts", "--json", cwd=site.folder, env=env).stdout)
    critical = [(a["kind"], a["check"]) for a in alerts if a["severity"] == "critical"]
    assert critical == [("structure", "joint-opening")]
    assert {alert["kind"] for alert in alerts} == {"structure"}
    assert 'data-status="critical"' in (site.reports_folder / f"{BRIDGE}.html").read_text()
    assert (site.reports_folder / "load-tests" / BRIDGE / "reopening.html").exists()

    for document in (*bridge_dashboards(site.bridge(BRIDGE)), fleet_dashboard()):
        panels = panel_rows(document, influxd.url, time.time() - 5 * YEAR, time.time())
        assert [title for title, rows in panels.items() if not rows] == []


def test_the_demo_replaces_itself_but_never_a_users_site(tmp_path):
    site = build_site(tmp_path / "demo", MOCKUP_FILE.parent)
    site.reports_folder.mkdir()
    assert not build_site(site.folder, MOCKUP_FILE.parent).reports_folder.exists()
    with pytest.raises(InputError, match="holds a site already"):
        build_site(make_site(tmp_path / "mine"), MOCKUP_FILE.parent)
