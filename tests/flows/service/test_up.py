"""The whole service, with real servers. Waits are long only for the sake of a busy machine."""

import json
import signal
import socket
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager

import httpx
import psutil

from connectors.mqtt.publisher import Publisher
from connectors.processes import is_alive
from connectors.simulator.load_test import write_simulated_test
from dashboards.grafana.boards import bridge_dashboards, fleet_dashboard
from flows.addresses import running_addresses
from flows.alerts.alerting import read_alerts
from flows.monitor.calibrations import calibrated_ensemble
from flows.monitoring import last_run_times
from flows.service.running import Service
from flows.site import Site
from tests.dashboards.grafana.queries import panel_rows
from tests.dashboards.grafana.server import TOKEN, FakeGrafana
from tests.flows.service.fleet import bridge_text, fleet
from tests.flows.service.receivers import Webhook
from tests.prefect_server import prefect_search, prefect_url  # noqa: F401
from tests.servers import free_port, wait_until
from tests.support import MOCKUP_FILE, mockup, spanwatch
from twin.analysis.factors import Ensemble, Factor
from twin.times import iso
from twin.units import DAY, KIP

PATIENCE_S = 600


def send_forces(site, bridge_id, forces):
    with Publisher(site.settings.mqtt) as publisher:
        for instant, force in forces:
            message = {"time": iso(instant), "values": {"LC_B": force}}
            publisher.publish(f"spanwatch/{bridge_id}/readings", json.dumps(message).encode())


def completed(url, site, tag):
    filters = {
        "tags": {"all_": [f"spanwatch:{site.folder.name}", tag]},
        "state": {"type": {"any_": ["COMPLETED"]}},
    }
    time.sleep(0.5)
    return prefect_search(url, "flow_runs", flow_runs=filters)


def tendon_marks(grafana):
    return [text for text in grafana.texts("alert") if "tendon force at first-six" in text.lower()]


def about_the_tendon(hook):
    return [message for message in hook.received if "tendon force at first-six" in message["title"]]


def test_a_lost_tendon_is_the_same_in_the_runs_the_notification_the_page_and_the_dashboards(
    tmp_path,
    mosquitto,
    influxd,
    prefect_url,  # noqa: F811
):
    with Webhook() as hook, FakeGrafana() as grafana:
        settings = (
            f'mqtt.url = "{mosquitto.url}"\nprefect.url = "{prefect_url}"\n'
            f'influx.url = "{influxd.url}"\n'
            f'grafana.url = "{grafana.url}"\ngrafana.token = "{TOKEN}"\n'
            f'web.port = {free_port()}\nheartbeat.url = "http://{hook.address}/ping"\n'
            f'[notify.duty]\nurl = "{hook.url}"\nkinds = ["structure"]\nseverity = "critical"\n'
        )
        site = fleet(tmp_path, ["a"], settings)
        with Service(site, print, paused=True) as service:
            service.wait_until_ready("ingestion", timeout_s=PATIENCE_S)
            now = time.time()
            steady = [(now - 3600 * n, 22 + 0.01 * (n % 3)) for n in range(24 * 10, 0, -1)]
            send_forces(site, "a", steady)
            service.wait_until_ready(timeout_s=PATIENCE_S)
            assert last_run_times(site) == {}

            service.resume()
            wait_until(lambda: completed(prefect_url, site, "cycle"), PATIENCE_S, "a cycle")
            assert about_the_tendon(hook) == []
            now = time.time()
            send_forces(site, "a", [(now - n, 19 + 0.01 * n) for n in (3, 2, 1, 0)])
            wait_until(lambda: about_the_tendon(hook), PATIENCE_S, "the notification")
            print(f"from the drop to the notification: {time.time() - now:.1f} s")
            wait_until(lambda: completed(prefect_url, site, "urgent"), PATIENCE_S, "its flow run")

            (site.folder / "bridges" / "a.toml").write_text(bridge_text("a", "30 s"))
            name = f"{prefect_url}/deployments/name/monitor/{site.folder.name}"

            def interval():
                time.sleep(0.5)
                schedules = httpx.get(name, timeout=120, trust_env=False).json()["schedules"]
                return [each["schedule"]["interval"] for each in schedules]

            wait_until(lambda: interval() == [30], PATIENCE_S, "the edited interval")
            wait_until(lambda: completed(prefect_url, site, "auto-scheduled"), PATIENCE_S)
            service.run("owner-report", PATIENCE_S)

            status = json.loads(spanwatch("status", "a", "--json", cwd=site.folder).stdout)
            page = httpx.get(f"{service.addresses.pages}/bridges/a", timeout=300, trust_env=False)

            def panels(document):
                time.sleep(0.5)
                return panel_rows(document, influxd.url, now - 10 * DAY, time.time())

            def fleet_shows_it():
                rows = panels(fleet_dashboard())["Bridges, worst first"]
                return [row["Status"] for row in rows if row["bridge"] == "a"] == ["critical"]

            wait_until(fleet_shows_it, PATIENCE_S, "the fleet's dashboard")
            dashboard = bridge_dashboards(site.bridge("a"))[0]
            shown = panels(dashboard)
            marks = wait_until(lambda: tendon_marks(grafana), PATIENCE_S, "the annotation")
            assert dashboard["uid"] in grafana.dashboards

    (lost,) = (
        check
        for check in status["checks"]
        if check["check"] == "tendon-force" and check["status"] == "critical"
    )
    force = f"{lost['value'] * 1e3 / KIP:.1f} kip"
    assert (status["status"], lost["location"]) == ("critical", "first-six")
    (owners,) = site.reports_folder.glob("owner/*/a.html")
    for text in (page.text, owners.read_text(), (site.reports_folder / "a.html").read_text()):
        assert 'data-status="critical"' in text
        assert force in text
    assert force in [row["Value"] for row in shown["Checks, worst first"]]
    assert "tendon force at first-six" in [row["Alert"] for row in shown["Open alerts"]]
    (message,) = about_the_tendon(hook)
    assert message["title"].startswith("CRITICAL")
    assert len(marks) == 1
    assert hook.pings


def test_a_dropped_test_updates_the_twin_and_a_bad_one_is_an_alert(
    tmp_path,
    mosquitto,
    prefect_url,  # noqa: F811
):
    settings = f'mqtt.url = "{mosquitto.url}"\nprefect.url = "{prefect_url}"\n'
    site = fleet(tmp_path, [], f"{settings}web.port = {free_port()}\n")
    (site.folder / "bridges" / "mockup.toml").write_bytes(MOCKUP_FILE.read_bytes())
    tests, weaker = site.folder / "load-tests", Ensemble({Factor("prestress", "strands"): 0.9})
    tests.mkdir()
    with Service(site, print) as service:
        service.wait_until_ready(timeout_s=PATIENCE_S)
        (tests / "good.toml").write_bytes(MOCKUP_FILE.with_name("load-test.toml").read_bytes())
        write_simulated_test(mockup(), tests / "good.toml", 1, weaker)
        (tests / "dropped.toml").write_text("[[")
        event = {
            "event": "spanwatch.load-test.recorded",
            "resource": {"prefect.resource.id": f"spanwatch.site.{site.folder.name}"},
            "payload": {"test": "announced.toml"},
            "occurred": iso(time.time()),
            "id": str(uuid.uuid4()),
        }
        httpx.post(f"{prefect_url}/events", json=[event], timeout=120, trust_env=False)

        def reanalysed():
            runs = completed(prefect_url, site, f"spanwatch:{site.folder.name}")
            return [run for run in runs if "good.toml" in run["parameters"].get("test", "")]

        def failed_tests():
            return {a.location for a in read_alerts(site) if a.check == "reanalysis-failed"}

        wait_until(reanalysed, PATIENCE_S, "the good test's flow run")
        wait_until(lambda: failed_tests() == {"dropped.toml", "announced.toml"}, PATIENCE_S)
    assert (site.reports_folder / "load-tests" / "vt-mockup" / "reopening.html").exists()
    assert 0.88 < calibrated_ensemble(site, mockup()).get("prestress", "strands")[0] < 0.98


@contextmanager
def started_up(site, log_file):
    """As on a machine without Mosquitto, whose usual ports are taken."""
    script = (
        "import sys; from flows.service import running, servers; from spanwatch.cli import main\n"
        "taken = int(sys.argv.pop()); servers.find_mosquitto = lambda: None\n"
        "servers.USUAL_BROKER_PORT = servers.USUAL_PREFECT_PORT = taken\n"
        "running.USUAL_PAGES_PORT = taken; main()"
    )
    with socket.create_server(("127.0.0.1", 0)) as taken, log_file.open("w") as log:
        command = [sys.executable, "-c", script, "up", str(taken.getsockname()[1])]
        process = subprocess.Popen(command, cwd=site.folder, stdout=log, stderr=log)
        try:
            yield process
        finally:
            process.kill()
            process.wait()


def test_up_needs_no_server_installed_and_leaves_no_process(tmp_path):
    site, log_file = fleet(tmp_path, ["a"]), tmp_path / "log"
    with started_up(site, log_file) as up:

        def said(text, times=1):
            assert up.poll() is None, log_file.read_text()
            return log_file.read_text().count(text) >= times

        wait_until(lambda: said("Taking readings"), PATIENCE_S)
        assert said("NOT durable")
        again = spanwatch("up", cwd=site.folder)
        assert (again.returncode, "already running" in again.stderr) == (1, True)

        family = psutil.Process(up.pid).children()
        (ingestion,) = (child for child in family if child.cmdline()[-1] == "ingestion")
        ingestion.kill()
        wait_until(lambda: said("subscribed", 2), PATIENCE_S, "ingestion's restart")
        send_forces(Site(site.folder), "a", [(time.time(), 22.5)])  # to the broker that it recorded

        wait_until(lambda: said("Ready;"), PATIENCE_S)
        assert (
            Site(site.folder).settings.prefect.url == running_addresses(site.state_folder).prefect
        )
        assert (
            "22.5" in spanwatch("export", "a", "--sensor", "LC_B", "--raw", cwd=site.folder).stdout
        )
        family = psutil.Process(up.pid).children(recursive=True)
        listening = {
            connection.laddr.ip
            for child in psutil.Process(up.pid).children()
            for connection in child.net_connections()
            if connection.status == psutil.CONN_LISTEN
        }
        assert listening == {"127.0.0.1"}

        up.send_signal(signal.SIGINT)
        assert up.wait(120) == 0
    wait_until(lambda: not any(is_alive(child.pid) for child in family), 10)
    assert "Traceback" not in log_file.read_text()
    assert Site(site.folder).settings.mqtt.url is None
