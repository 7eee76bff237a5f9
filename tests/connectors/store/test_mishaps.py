import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from connectors.batch import Refusal
from connectors.store import Store, StoreUnavailable, changes, readings
from connectors.store.backup import back_up, restore
from connectors.store.raw import refusals
from tests.connectors.store.support import (  # noqa: F401
    HOUR,
    add,
    batch,
    bridge_with,
    database_url,
    ns,
    raw,
    store,
)
from tests.postgres import Postgres
from twin.errors import InputError

# ruff: noqa: F811

BRIDGE = bridge_with()


def hours(first, end):
    return batch(ns("2006-05-01")[0] + HOUR * np.arange(first, end), LC_B=range(first, end))


@pytest.fixture
def sqlite(tmp_path):
    return Store(f"sqlite:///{tmp_path}/store.db")


def test_a_locked_store_says_so_and_still_reads(store, database_url):
    add(store, BRIDGE, hours(0, 3))
    impatient = Store(database_url, patience=0.1)
    with store.write() as holder:
        changes.begin(holder, BRIDGE.id)
        with pytest.raises(StoreUnavailable, match="lock"):
            add(impatient, BRIDGE, hours(3, 6))
        assert len(raw(impatient, BRIDGE)) == 3
    assert add(impatient, BRIDGE, hours(3, 6)).stored == 3


def test_writers_of_the_same_readings_store_each_once(store):
    with ThreadPoolExecutor(4) as pool:
        tallies = list(pool.map(lambda n: add(store, BRIDGE, hours(n, n + 50)), range(12)))
    assert sum(tally.stored for tally in tallies) == 61
    assert list(raw(store, BRIDGE).values()) == list(range(61))


def test_a_full_disk_undoes_the_write(sqlite):
    add(sqlite, BRIDGE, hours(0, 3))
    with pytest.raises(StoreUnavailable, match="disk is full"), sqlite.write() as connection:
        connection.exec_driver_sql("PRAGMA max_page_count = 1")  # as large as it is
        readings.add_batch(connection, BRIDGE, hours(3, 20_000))
    sqlite.close()
    assert len(raw(sqlite, BRIDGE)) == 3
    assert add(sqlite, BRIDGE, hours(0, 20_000)).stored == 19_997


def test_postgresql_crashes_and_comes_back():
    with Postgres() as server:
        store = Store(server.url().replace("@", ":secret@"))
        add(store, BRIDGE, hours(0, 3))
        with pytest.raises(StoreUnavailable) as caught, store.write() as connection:
            readings.add_batch(connection, BRIDGE, hours(3, 6))
            server.stop()
        assert "secret" not in str(caught.value)
        with pytest.raises(StoreUnavailable):
            raw(store, BRIDGE)
        server.start()
        assert add(store, BRIDGE, hours(0, 6)).stored == 3
        with pytest.raises(InputError, match="pg_dump"):
            back_up(store.url, server.folder / "backup")


def test_the_holding_area_is_bounded_by_count_and_by_size(store, monkeypatch):
    monkeypatch.setattr(refusals, "MOST_KEPT", 5)
    monkeypatch.setattr(refusals, "MOST_BYTES", 1000)

    def hold(*contents):
        with store.write() as connection:
            for content in contents:
                refusal = Refusal("bad", content)
                refusals.set_aside(connection, refusal, bridge_id="b", source="", kind="message")
            return [each.content for each in refusals.listed(connection)]

    assert hold(*(bytes([n]) for n in [*range(8), 7])) == [bytes([n]) for n in range(3, 8)]
    assert hold(b"a" * 600, b"b" * 600) == [b"b" * 600]


def test_a_backup_holds_what_was_committed_and_a_restore_loses_nothing(sqlite, tmp_path):
    add(sqlite, BRIDGE, hours(0, 3))
    with sqlite.write() as connection:
        readings.add_batch(connection, BRIDGE, hours(3, 6))
        back_up(sqlite.url, tmp_path / "backup.db")
    with pytest.raises(InputError, match="exists already"):
        back_up(sqlite.url, tmp_path / "backup.db")
    kept = restore(sqlite.url, tmp_path / "backup.db")
    assert len(raw(sqlite, BRIDGE)) == 3
    assert len(raw(Store(f"sqlite:///{kept}"), BRIDGE)) == 6
    assert add(sqlite, BRIDGE, hours(0, 6)).stored == 3


def test_a_damaged_store_is_named_and_can_be_restored(sqlite, tmp_path):
    add(sqlite, BRIDGE, hours(0, 3))
    back_up(sqlite.url, tmp_path / "backup.db")
    sqlite.close()
    sqlite.file.write_bytes(b"ruined" * 1000)
    with pytest.raises(StoreUnavailable, match="not a database"):
        Store(sqlite.url)
    assert restore(sqlite.url, tmp_path / "backup.db").read_bytes() == b"ruined" * 1000
    assert len(raw(Store(sqlite.url), BRIDGE)) == 3


@pytest.mark.parametrize("fault", ["cut short", "text", "another database", "newer"])
def test_a_bad_backup_changes_nothing(sqlite, tmp_path, fault):
    backup = tmp_path / "backup.db"
    add(sqlite, BRIDGE, hours(0, 3000))
    back_up(sqlite.url, backup)
    if fault in ("cut short", "text"):
        backup.write_bytes(b"time,value\n" if fault == "text" else backup.read_bytes()[:-20_000])
    else:
        newer = "UPDATE alembic_version SET version_num = '9999'"
        with closing(sqlite3.connect(backup, isolation_level=None)) as connection:
            connection.execute(newer if fault == "newer" else "DROP TABLE readings")
    with pytest.raises(InputError, match=r"backup\.db"):
        restore(sqlite.url, backup)
    assert len(raw(sqlite, BRIDGE)) == 3000
