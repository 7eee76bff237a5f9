"""A store that is deleted, emptied or damaged is never replaced without a word."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from connectors.store import Store, StoreDamaged, StoreLost, StoreUnavailable
from connectors.store.urls import parse_url, shown
from flows.monitor.liveness import lapses
from flows.record.store_care import store_in_service
from flows.service.running import Service
from flows.service.store_watch import StoreWatch
from flows.site import Site
from tests.flows.monitoring.support import row, store
from tests.flows.service.receivers import Webhook
from tests.flows.service.views import invoke
from tests.postgres import postgres_url, shared_server
from tests.servers import free_port, wait_until
from tests.streams.rig import T0, ingesting, new_site, numbered, send, values, wait_for_values
from tests.support import ROOT
from twin.errors import SpanwatchError

__all__ = ["postgres_url"]

COMMANDS = ("alerts", "status", "monitor", "refused", "up")
LOSSES = {
    "deleted": lambda file: file.unlink(),
    "zero-byte": lambda file: os.truncate(file, 0),
}


def used_site(folder, settings=""):
    site = new_site(folder, settings)
    store(site, [row(T0 + second, TG1_T_L=second) for second in (0, 1)])
    site.store.close()
    return site


def refusal(site, *command):
    result = invoke(site, *command)
    assert isinstance(result.exception, SpanwatchError), result.output
    return str(result.exception)


@pytest.fixture(autouse=True)
def _signals_stay_with_pytest(monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)


@pytest.mark.parametrize("loss", LOSSES)
def test_a_lost_store_is_refused_until_it_is_restored(tmp_path, loss):
    site = used_site(tmp_path / "site")
    invoke(site, "backup", tmp_path / "backup.db")
    LOSSES[loss](site.store.file)
    for command in COMMANDS:
        message = refusal(site, command)
        assert "spanwatch restore" in message
        assert "init --new-store" in message
    assert invoke(site, "check").exit_code == 2
    assert not site.store.file.exists() or not site.store.file.stat().st_size
    assert invoke(site, "restore", tmp_path / "backup.db").exit_code == 0
    assert values(Site(site.folder)) == [0, 1]


def test_starting_afresh_is_on_purpose_and_spares_a_sound_store(tmp_path):
    site = used_site(tmp_path)
    assert "is sound" in refusal(site, "init", "--new-store")
    site.store.file.write_bytes(b"overwritten" * 1000)
    assert "spanwatch.db.before-" in invoke(site, "init", "--new-store").stdout
    assert values(Site(site.folder)) == []


def test_a_site_that_has_no_note_of_its_store_is_judged_by_what_is_left(tmp_path, monkeypatch):
    monkeypatch.setattr("connectors.store.custody._FIRST_PAGE_S", 0)
    site = used_site(tmp_path)
    shutil.rmtree(site.state_folder / "stores")  # as the first release left it
    os.truncate(site.store.file, 0)
    assert "is empty" in refusal(site, "alerts")
    shutil.rmtree(site.state_folder)
    site.reports_folder.mkdir()
    (site.reports_folder / "vt-mockup.html").touch()
    assert "is missing" in refusal(site, "alerts")


def test_a_forgotten_variable_does_not_give_an_empty_store(tmp_path, monkeypatch):
    monkeypatch.setenv("SPANWATCH_DATABASE_URL", f"sqlite:///{tmp_path}/elsewhere.db")
    site = used_site(tmp_path / "site")
    monkeypatch.delenv("SPANWATCH_DATABASE_URL")
    assert "elsewhere.db" in refusal(site, "status")


@pytest.mark.parametrize("loss", ["tables", "database"])
def test_an_emptied_postgresql_is_refused_too(tmp_path, postgres_url, loss):
    site = used_site(tmp_path, f'database_url = "{postgres_url}"')
    name, said = site.store.url.database, []
    if loss == "tables":
        with site.store.write() as connection:
            connection.exec_driver_sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    else:
        shared_server().execute(f"DROP DATABASE {name} WITH (FORCE)")
    with pytest.raises(StoreLost):
        store(site, [row(T0 + 2, TG1_T_L=2)])
    StoreWatch(site, said.append).look()
    assert "pg_restore" in said[0]
    if loss == "database":
        shared_server().execute(f"CREATE DATABASE {name}")
    assert "is empty" in refusal(site, "alerts")
    assert invoke(site, "init", "--new-store").exit_code == 0
    assert values(Site(site.folder)) == []
    site.store.close()


def test_no_acknowledged_reading_is_lost_with_a_store_deleted_in_service(
    tmp_path, mosquitto, caplog
):
    with Webhook() as hook:
        settings = f'mqtt.url = "{mosquitto.url}"\nnotify.duty.url = "{hook.url}"'
        site, watcher = new_site(tmp_path, settings), Site(tmp_path)
        with watcher.store.held_open() as held, ingesting(site):
            watch = StoreWatch(watcher, lambda _: None, held)
            send(mosquitto.url, numbered(range(5)))
            wait_for_values(site, range(5))
            watch.look()
            assert hook.received == []
            for file in site.state_folder.glob("spanwatch.db*"):
                file.unlink()
            send(mosquitto.url, numbered(range(5, 10)))
            wait_until(lambda: "is missing" in caplog.text)
            watch.look()
            watch.look()
            (rescued,) = site.state_folder.glob("spanwatch.db.rescued-*")
            assert "stop it first" in refusal(site, "restore", rescued)
        with pytest.raises(StoreLost), Service(site):  # as when it is restarted by itself
            pass
        (told,) = hook.received
        assert rescued.name in told["message"]
        assert invoke(site, "restore", rescued).exit_code == 0
        with ingesting(site := Site(tmp_path)):
            wait_for_values(site, range(10))
        StoreWatch(site, print).look()
        assert hook.received[1]["title"].startswith("Resolved")


def test_a_new_store_collects_what_the_broker_has_kept(tmp_path, mosquitto):
    with ingesting(site := new_site(tmp_path, f'mqtt.url = "{mosquitto.url}"')):
        pass
    site.store.close()
    site.store.file.unlink()
    send(mosquitto.url, numbered(range(3)))
    invoke(site, "init", "--new-store")
    with ingesting(site := Site(tmp_path)):
        wait_for_values(site, range(3))


def test_a_file_moved_over_an_open_store_is_not_written_to(tmp_path):
    site = used_site(tmp_path)
    values(site)
    shutil.copy(site.store.file, tmp_path / "other.db")
    (tmp_path / "other.db").replace(site.store.file)
    with pytest.raises(StoreLost, match="exchanged"):
        store(site, [row(T0 + 2, TG1_T_L=2)])


def test_restore_waits_for_the_service_to_stop(tmp_path):
    site = used_site(tmp_path / "site")
    invoke(site, "backup", tmp_path / "backup.db")
    with store_in_service(site), store_in_service(site):
        assert "stop it first" in refusal(site, "restore", tmp_path / "backup.db")
        assert "stop it first" in refusal(site, "init", "--new-store")
    assert invoke(site, "restore", tmp_path / "backup.db").exit_code == 0


def test_a_killed_backup_leaves_nothing_after_the_next(tmp_path):
    site, folder = used_site(tmp_path / "site"), tmp_path / "backups"
    program = (
        "import os, sys; from connectors.store import backup; from spanwatch.cli import main;"
        "backup.check_pages = lambda _: os.kill(os.getpid(), 9); main()"
    )
    arguments = ["--site", site.folder, "backup", folder / "monday.db"]
    with subprocess.Popen([sys.executable, "-c", program, *arguments], cwd=ROOT) as killed:
        assert killed.wait() == -9
    (draft,) = folder.iterdir()
    shutil.copy(draft, folder / f".sunday.db.{killed.pid}.part")  # as the first release named it
    (foreign := folder / f".film.{killed.pid}.part").write_text("not ours")
    invoke(site, "backup", folder / "tuesday.db")
    assert sorted(folder.iterdir()) == [foreign, folder / "tuesday.db"]


def test_check_finds_an_overwritten_page_of_any_table(tmp_path):
    site = used_site(tmp_path)
    file = site.store.file
    with closing(sqlite3.connect(file)) as connection:
        wanted = "SELECT rootpage FROM sqlite_master WHERE name IN ('readings', 'series', 'alerts')"
        pages = [page for (page,) in connection.execute(wanted)]
    sound = file.read_bytes()
    for page in pages:
        file.write_bytes(sound[: (page - 1) * 4096] + b"\xa5" * 4096 + sound[page * 4096 :])
        result = invoke(site, "check")
        assert (result.exit_code, "spanwatch restore" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    "password", ["he@d-t41l", "a@b@t41l", "he@d/t41l", "h@d?t41l", "h:d@#t41l"]
)
def test_a_database_password_is_neither_cut_nor_shown(password):
    url = parse_url(f"postgresql://me@work:{password}@127.0.0.1:5433/db?application_name=a@b")
    assert (url.username, url.password, url.host) == ("me@work", password, "127.0.0.1")
    assert (url.database, url.query) == ("db", {"application_name": "a@b"})
    assert "t41l" not in shown(url)
    with pytest.raises(StoreUnavailable) as raised:
        Store(f"postgresql://me:{password}@127.0.0.1:{free_port()}/db")
    assert "t41l" not in str(raised.value)


def test_an_escaped_password_and_one_among_the_options_are_read_as_before():
    assert parse_url("postgresql://me:a%40b@host/db").password == "a@b"
    url = parse_url("postgresql://host:5432/db?user=me&password=a@t41l")
    assert (url.host, url.query["password"], shown(url)) == (
        "host",
        "a@t41l",
        "postgresql://host:5432/db",
    )


@pytest.mark.parametrize("password", ["he@d-t41l", "he@d/t41l"])
@pytest.mark.parametrize(
    "setting",
    [
        'mqtt.url = "mqtt://{}"',
        'influx.url = "http://{}"',
        'grafana.url = "http://{}"',
        'prefect.url = "http://{}"',
        'dask.scheduler = "tcp://{}"',
        'heartbeat.url = "ftp://{}"',
        'notify.duty.url = "nothing://{}"',
    ],
)
def test_check_shows_no_password_of_any_server(tmp_path, setting, password):
    site = new_site(tmp_path, setting.format(f"me:{password}@127.0.0.1:{free_port()}"))
    result = invoke(site, "check")
    assert result.exit_code == 2
    assert "t41l" not in result.output


@pytest.mark.parametrize("login", ["", "me@", "me:he@d-t41l@", "me:he@d/t41l@"])
def test_the_address_that_messages_link_to_holds_no_login(tmp_path, login):
    site = new_site(tmp_path, f'web.public_url = "https://{login}twin.example.org:8443/pages"')
    assert site.settings.web.public_url == "https://twin.example.org:8443/pages"


def test_damage_that_another_process_meets_is_told_to_people(tmp_path):
    site, said = used_site(tmp_path / "site"), []
    invoke(site, "backup", tmp_path / "backup.db")
    with closing(sqlite3.connect(site.store.file)) as connection:
        wanted = "SELECT rootpage FROM sqlite_master WHERE name = 'readings'"
        (page,) = connection.execute(wanted).fetchone()
    with site.store.file.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(bytes(4096))
    watch = StoreWatch(site, said.append)
    watch.look()
    assert said == []
    with pytest.raises(StoreDamaged):
        store(Site(site.folder), [row(T0 + 2, TG1_T_L=2)])
    watch.look()
    assert "spanwatch restore" in said[0]
    assert lapses(site) == ["The store is damaged."]
    site.store.close()
    invoke(site, "restore", tmp_path / "backup.db")
    assert lapses(Site(site.folder)) != ["The store is damaged."]


def test_a_store_emptied_in_service_leaves_new_messages_with_the_broker(
    tmp_path, mosquitto, caplog
):
    site = new_site(tmp_path / "site", f'mqtt.url = "{mosquitto.url}"')
    with ingesting(site):
        send(mosquitto.url, numbered(range(2)))
        wait_for_values(site, range(2))
        invoke(site, "backup", tmp_path / "backup.db")
        os.truncate(site.store.file, 0)
        send(mosquitto.url, numbered(range(2, 4)))
        wait_until(lambda: "is empty" in caplog.text)
    site.store.close()
    assert "spanwatch restore" in refusal(site, "alerts")
    invoke(site, "restore", tmp_path / "backup.db")
    with ingesting(site := Site(site.folder)):
        wait_for_values(site, range(4))
