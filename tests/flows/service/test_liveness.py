"""The route that tells whether monitoring is alive, and the care of Prefect's database."""

import sqlite3
import threading
import time
from contextlib import closing
from types import SimpleNamespace
from unittest.mock import Mock

import httpx
import pytest

from flows.alerts.alerting import raise_service_alert
from flows.monitor.liveness import NO_BROKER
from flows.orchestration.batches import Job, monitor_batch
from flows.reports.reporting import serve_pages
from flows.service.ports import is_listening
from flows.service.prefect_care import PrefectDatabase
from tests.flows.service.fleet import fleet
from tests.servers import free_port, wait_until


def test_the_route_follows_monitoring_while_health_only_says_that_pages_are_served(
    tmp_path, monkeypatch
):
    def answer(path="/health/monitoring"):
        reply = httpx.get(f"http://127.0.0.1:{port}{path}", trust_env=False)
        return reply.status_code, reply.text.strip()

    site, port, stop, now = fleet(tmp_path, ["a"]), free_port(), threading.Event(), time.time()
    server = threading.Thread(target=serve_pages, args=(site, "127.0.0.1", port, "token", stop))
    server.start()
    try:
        wait_until(lambda: is_listening(port))
        behind = (503, "Bridges that are not being monitored: 1 of 1.")
        assert answer() == behind
        monitor_batch(site, ["a"], Job(report=False))
        for minutes, expected in ((20, (200, "ok")), (30, behind), (-60, behind), (1, (200, "ok"))):
            monkeypatch.setattr(time, "time", lambda at=now + 60 * minutes: at)
            assert answer() == expected
        raise_service_alert(site, None, NO_BROKER, "mqtt://127.0.0.1 does not answer")
        assert answer() == (503, "The broker cannot be reached.")
        site.store.file.unlink()
        assert answer() == (503, "The store cannot be used.")
        assert answer("/health") == (200, "ok")
    finally:
        stop.set()
        server.join()


@pytest.fixture
def prefect(tmp_path):
    said, answers = [], Mock(return_value=True)
    database = PrefectDatabase(tmp_path, answers, said.append)
    database.file.parent.mkdir()
    with closing(sqlite3.connect(database.file)) as connection:
        connection.execute("CREATE TABLE flow_run (id)")
    server = Mock(deaths=1)
    database.before_start()
    database.watch(server)
    assert (said, server.ask_to_end.called, database.file.exists()) == ([], False, True)
    return SimpleNamespace(database=database, server=server, said=said, answers=answers)


def test_a_corrupt_prefect_database_is_discarded_before_the_server_starts(prefect):
    prefect.database.file.write_bytes(b"junk" * 4096)
    prefect.database.before_start()
    assert not prefect.database.file.exists()
    assert "is damaged, so it is being rebuilt" in prefect.said[0]


@pytest.mark.parametrize("fault", ["was deleted", "is damaged"])
def test_a_server_that_loses_its_database_is_started_again(prefect, fault):
    file = prefect.database.file
    if fault == "was deleted":
        file.unlink()
    else:
        file.write_bytes(file.read_bytes()[:4096] + b"junk" * 1024)
        prefect.answers.return_value = False
    prefect.database.watch(prefect.server)
    assert prefect.server.ask_to_end.called
    prefect.database.before_start(prefect.server)
    assert (file.exists(), fault in prefect.said[0]) == (False, True)
