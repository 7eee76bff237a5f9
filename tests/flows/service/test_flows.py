import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from connectors.store.leases import leases
from flows.alerts.alerting import read_alerts
from flows.orchestration.api import PrefectApi
from flows.orchestration.environment import NO_TELEMETRY
from flows.orchestration.launch import run_monitoring
from flows.service.ports import is_listening
from tests.flows.service.assessments import queued
from tests.flows.service.fleet import bridge_text, fleet
from tests.postgres import postgres_url  # noqa: F401
from tests.prefect_server import prefect_search, prefect_url  # noqa: F401
from tests.servers import free_port, wait_until
from tests.support import spanwatch
from twin.times import iso

QUICK = "schedule.write_reports = false\n"


def test_without_a_server_prefect_is_not_imported(tmp_path):
    script = (
        "import sys; from flows.site import Site; from flows.orchestration import launch\n"
        "(outcome,) = launch.run_monitoring(Site(sys.argv[1]), ['a'], 1.2e9, report=False)\n"
        "assert outcome.assessment and 'prefect' not in sys.modules, outcome"
    )
    subprocess.run([sys.executable, "-c", script, fleet(tmp_path, ["a"]).folder], check=True)


def test_a_broken_file_stops_only_its_bridge_even_with_the_server_away(tmp_path, caplog):
    site = fleet(tmp_path, ["a", "b"], f'{QUICK}prefect.url = "http://127.0.0.1:{free_port()}"')
    file = site.folder / "bridges" / "a.toml"
    file.write_text(bridge_text("a").replace('"39 ft"]', '"39"]'))
    broken, sound = run_monitoring(site)
    assert (broken.assessment, sound.error) == (None, None)
    assert "running without it" in caplog.text
    (alert,) = (alert for alert in read_alerts(site) if alert.kind == "service")
    assert (alert.bridge, "spans" in alert.evidence) == ("a", True)
    file.write_text(bridge_text("a"))
    run_monitoring(site, ["a"])
    assert "service" not in {alert.kind for alert in read_alerts(site)}


def test_monitor_is_a_flow_run_with_a_summary_and_old_runs_are_pruned(tmp_path, prefect_url):  # noqa: F811
    site = fleet(tmp_path, ["a", "b"], f'{QUICK}prefect.url = "{prefect_url}"')
    (site.folder / "bridges" / "b.toml").write_text("<b>|")
    done = spanwatch("monitor", "--json", "--as-of", iso(time.time()), cwd=site.folder, timeout=600)
    monitored, broken = json.loads(done.stdout)
    assert (monitored["bridge"], broken["bridge"], broken["status"]) == ("a", "b", "unknown")
    assert monitored["checks"]
    assert "b.toml" in broken["reason"]
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1), done.stderr
    with PrefectApi(site, 120) as api:
        (run,) = api.runs()
        assert run["state_type"] == "FAILED"
        ours = {"flow_run_id": {"any_": [run["id"]]}}
        (summary,) = prefect_search(prefect_url, "artifacts", artifacts=ours)
        assert "| b | failed |" in summary["data"]
        api.delete_runs_before(time.time() - 3600)
        assert len(api.runs()) == 1
        api.delete_runs_before(time.time())
        assert api.runs() == []


def test_dask_gives_the_same_results_and_no_doubled_alert_when_a_worker_is_killed(
    tmp_path,
    prefect_url,  # noqa: F811
    postgres_url,  # noqa: F811
    monkeypatch,
):
    bridge_ids, port = [f"b{n}" for n in range(4)], free_port()
    scheduler = f"tcp://127.0.0.1:{port}"
    common = f"{QUICK}schedule.batch_size = 2\nnotify.duty.severity = 'warning'\n"
    alone = fleet(tmp_path, ["b0"], common)
    spread = fleet(
        tmp_path,
        bridge_ids,
        f'{common}database_url = "{postgres_url}"\nprefect.url = "{prefect_url}"\n'
        f'dask.scheduler = "{scheduler}"\n',
    )
    for file in (*alone.folder.glob("bridges/*"), *spread.folder.glob("bridges/*")):
        file.write_text(file.read_text().replace('"100 psi"', '"900 psi"'))  # every joint fails
    for key, value in (NO_TELEMETRY | {"PREFECT_HOME": str(tmp_path / "prefect")}).items():
        monkeypatch.setenv(key, value)

    with ExitStack() as stack:

        def start(*arguments, **how):
            process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **how)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        start("distributed.cli.dask_scheduler", "--port", port, *local)
        worker = ("distributed.cli.dask_worker", scheduler, "--no-nanny", "--nthreads", 1, *local)
        workers = {process.pid: process for process in (start(*worker), start(*worker))}
        wait_until(lambda: is_listening(port), 300)
        monitor = start("spanwatch", "monitor", "--json", cwd=spread.folder, stdout=subprocess.PIPE)

        def holder():
            assert monitor.poll() is None
            with spread.store.read() as connection:
                return connection.execute(leases.select()).first()

        workers[wait_until(holder, 600).pid].send_signal(signal.SIGKILL)
        statuses = json.loads(monitor.communicate(timeout=900)[0])

    (reference,) = run_monitoring(alone)
    expected = [check.value for check in reference.assessment.checks if check.value is not None]
    assert [status["bridge"] for status in statuses] == bridge_ids
    for status in statuses:
        values = [check["value"] for check in status["checks"] if check["value"] is not None]
        assert values == pytest.approx(expected, rel=1e-5)  # they ran minutes apart
    assert len(read_alerts(spread)) == len(bridge_ids) * len(read_alerts(alone)) > 0
    assert sorted(message.bridge for message in queued(spread)) == bridge_ids
    spread.store.close()
