import time

import pytest

from connectors.store.raw import refusals
from flows.ingest.inbox import SETTLE, scan_inbox
from flows.ingest.replaying import replay
from flows.ingest.urgency import is_urgent
from flows.site import Site
from tests.connectors.store.support import raw
from tests.support import make_site, mockup
from twin.errors import InputError
from twin.times import iso

BRIDGE = mockup().id
HEADER = "time,LC_B\n"


@pytest.fixture
def site(tmp_path):
    return Site(make_site(tmp_path))


def put(site, text, name=f"{BRIDGE}/rows.csv", mode="a"):
    path = site.inbox_folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open(mode) as file:
        file.write(text)
    return path


def scan(site, later=0.0):
    return scan_inbox(site, now=time.time() + later)


def held(site):
    return list(raw(site.store, site.bridge(BRIDGE)).values())


def refused(site):
    with site.store.read() as connection:
        return refusals.listed(connection)


@pytest.fixture(autouse=True)
def no_rest(monkeypatch):
    monkeypatch.setattr("flows.ingest.inbox._REST", 0)


def test_a_growing_file_is_read_on_and_half_a_line_waits(site):
    assert scan(site) == []
    put(site, HEADER + "2006-05-01 00:00,30\n2006-05-01 01:00,3")
    assert scan(site)[0].tally.stored == 1
    assert scan(site) == []
    put(site, "1.5\n2006-05-01 02:00,32\n")
    (result,) = scan(Site(site.folder))
    assert (result.tally.stored, result.tally.repeated) == (2, 0)
    assert held(site) == [30, 31.5, 32]


def test_a_last_line_without_its_end_is_taken_in_time_and_mended_if_it_goes_on(site):
    put(site, HEADER + "2006-05-01 00:00,30\n2006-05-01 01:00,3")
    scan(site, 2 * SETTLE)
    assert held(site) == [30, 3]
    put(site, "1.5\n")
    assert scan(site, 3 * SETTLE)[0].tally.conflicting == 0
    assert held(site) == [30, 31.5]


def test_a_rewritten_file_is_read_whole_and_overwrites_nothing(site):
    put(site, HEADER + "2006-05-01 00:00,30")
    scan(site, 2 * SETTLE)
    put(site, HEADER + "2006-05-01 00:00,39\n2006-05-01 01:00,31\n", mode="w")
    assert scan(site, 3 * SETTLE)[0].tally.conflicting == 1
    assert held(site) == [30, 31]


def test_hidden_unfinished_and_empty_files_are_left_alone(site):
    for name in (".rows.csv", "rows.csv.part", ".sync/rows.csv"):
        put(site, HEADER + "2006-05-01 00:00,30\n", f"{BRIDGE}/{name}")
    put(site, "")
    assert (scan(site), refused(site)) == ([], [])


def test_a_file_that_fails_is_reported_once_and_tried_again_when_the_bridge_file_changes(site):
    put(site, HEADER + "01/05/2006 00:00,30\n")
    put(site, HEADER + "2006-06-01 00:00,31\n", f"{BRIDGE}/2006/june.csv")
    assert sum(bool(result.error) for result in scan(site)) == 1
    assert scan(site) == []
    (entry,) = refused(site)
    with pytest.raises(InputError, match="date_order"):
        replay(site, entry)
    with site.bridge_file(BRIDGE).open("a") as file:
        file.write('\n[[loggers]]\nid = "a"\ndate_order = "day-first"\n')
    scan(site)
    assert (held(site), refused(site)) == ([30, 31], [])


@pytest.mark.parametrize(("name", "why"), [("a.csv", "move it"), ("other/a.csv", "no bridge")])
def test_a_file_in_the_wrong_folder_is_reported_until_it_is_moved(site, name, why):
    path = put(site, HEADER + "2006-05-01 00:00,30\n", name)
    scan(site)
    assert why in refused(site)[0].reason
    path.replace(put(site, ""))
    scan(site)
    assert (held(site), refused(site)) == ([30], [])


def test_a_load_cells_drop_in_a_growing_file_is_urgent(site):
    urgent, now = [], time.time()

    def note(bridge_id, batches):
        urgent.append(is_urgent(site, bridge_id, batches))

    put(site, HEADER)
    for age, force in ((120, 30), (60, 30.01), (0, 26)):
        put(site, f"{iso(now - age)},{force}\n")
        scan_inbox(site, note)
    scan_inbox(site, note)
    assert urgent == [False, False, True]
