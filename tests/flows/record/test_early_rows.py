"""A row from a clock that was reset is kept and listed, and never becomes a gauge's zero."""

import json
from unittest.mock import patch

import pytest

from connectors import readings
from connectors.influx.client import Influx
from connectors.store.derived import rollups
from connectors.store.readings import add_batch
from flows.alerts import alerting
from flows.ingest.inbox import scan_inbox
from flows.ingest.influx_sources import Puller
from flows.ingest.logger_files import import_files
from flows.ingest.stream_writer import Intake
from flows.orchestration.batches import Job, monitor_batch
from tests.connectors.store.support import batch, ns
from tests.flows.record.test_roster import deliver
from tests.flows.service.views import invoke
from tests.streams.rig import new_site, refused
from tests.support import MOCKUP_FILE
from twin.sensing.conversion import EARLIEST
from twin.units import DAY_NS

ID, GAUGE = "vt-mockup", "WIRE"
WIRE = f"""
[[sensors]]
id = "{GAUGE}"
type = "vibrating-wire"
reading = "digits"
gauge_factor = 2.0
"""
SENSORS_ALONE = f'format = 1\nid = "{ID}"\n{WIRE}place = "pier"\n'
PLACED = WIRE + 'line = "G1"\nx = "10 ft"\nheight = "8 in"\n'
STRUCTURE = MOCKUP_FILE.read_text(encoding="utf-8") + PLACED
TRUE_ROWS = {"2006-05-01T12:00:00": 1000.0, "2006-05-01T13:00:00": 1010.0}
MICROSTRAIN = pytest.approx([0, 20])  # 2.0 a digit, from the first true row
BRIDGES = pytest.mark.parametrize("text", [STRUCTURE, SENSORS_ALONE], ids=["structure", "alone"])


def microstrain(site):
    bridge = site.bridge(ID)
    with site.store.read() as connection:
        return (readings.converted(connection, bridge, bridge.sensor(GAUGE)).values * 1e6).tolist()


def add(site, rows):
    with site.store.write() as connection:
        offered = batch(list(rows), **{GAUGE: list(rows.values())})
        return add_batch(connection, site.bridge(ID), offered)


def append(site, text):
    with site.bridge_file(ID).open("a", encoding="utf-8") as file:
        file.write(f"\n{text}\n")


def write_csv(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"time,{GAUGE}\n" + "".join(f"{at}Z,{value}\n" for at, value in rows.items()))
    return path


def by_import(site, rows):
    import_files(site.store, site.bridge(ID), [write_csv(site.folder / "a.csv", rows)])


def by_inbox(site, rows):
    write_csv(site.inbox_folder / ID / "a.csv", rows)
    scan_inbox(site)


def by_mqtt(site, rows):
    for at, value in rows.items():
        deliver(site, [json.dumps({"time": f"{at}Z", "values": {GAUGE: value}}).encode()])


def assert_set_aside_then_recovered(site, year):
    assert microstrain(site) == MICROSTRAIN
    (held,) = refused(site)
    assert f"{year}-01-01" in invoke(site, "refused").stdout
    assert "900" in held.content.decode()
    assert invoke(site, "refused", "replay").exit_code != 0
    days = int(ns("2006-05-02")[0] - ns(f"{year}-01-01")[0]) // DAY_NS
    append(
        site, f'[[loggers]]\nid = "L"\n[[loggers.clock]]\nuntil = 1991-01-01\nadd = "{days} day"'
    )
    assert invoke(site, "refused", "replay").exit_code == 0
    assert microstrain(site) == pytest.approx([0, 20, -200])


@BRIDGES
@pytest.mark.parametrize("year", [1970, 1990])
@pytest.mark.parametrize("way_in", [by_import, by_inbox, by_mqtt])
def test_a_row_after_a_reset_is_set_aside_and_can_be_recovered(tmp_path, text, year, way_in):
    site = new_site(tmp_path, bridge_text=text)
    way_in(site, TRUE_ROWS | {f"{year}-01-01T00:10:00": 900.0})
    assert_set_aside_then_recovered(site, year)


def test_so_is_one_from_influxdb(tmp_path, influxd):
    source = f'[[influx.sources]]\nmeasurement = "field"\nbridge = "{ID}"'
    site = new_site(tmp_path, f'influx.url = "{influxd.url}"\n{source}', SENSORS_ALONE)
    rows = TRUE_ROWS | {"1990-01-01T00:10:00": 900.0}
    with Influx(site.settings.influx) as influx:
        influx.write([f"field {GAUGE}={rows[at]} {ns(at)[0]}" for at in rows])
        Puller(Intake(site), influx).poll()
    assert_set_aside_then_recovered(site, 1990)


@BRIDGES
@pytest.mark.parametrize("stray", ["1970-01-01T00:10:00", "1990-01-01T00:10:00", "1994-06-15"])
def test_one_that_is_already_stored_is_passed_over_and_reported(tmp_path, text, stray):
    def run():
        monitor_batch(site, [ID], Job(report=False))
        with site.store.read() as connection:
            first_day = rollups.progress(connection, ID)[GAUGE].first_day
        return first_day, [a.evidence for a in alerting.read_alerts(site) if a.kind == "service"]

    site = new_site(tmp_path, bridge_text=text)
    with patch("connectors.store.raw.early_rows.beginning", return_value=EARLIEST):  # as released
        add(site, {stray: 900.0} | TRUE_ROWS)
        assert microstrain(site) == pytest.approx([0, 200, 220])
        run()
    assert microstrain(site) == MICROSTRAIN
    first_day, (evidence,) = run()
    assert first_day == ns("2006-05-01")[0] // DAY_NS
    assert f"{GAUGE} from {stray[:10]}" in evidence
    assert evidence in invoke(site, "check").stdout
    append(site, "[monitoring]\nreadings_from = 2006-01-01")
    assert (run()[1], microstrain(site)) == ([], MICROSTRAIN)


def test_one_that_comes_first_stops_counting_when_the_true_rows_come(tmp_path):
    site = new_site(tmp_path, bridge_text=SENSORS_ALONE)
    assert add(site, {"1990-01-01T00:10:00": 900.0}).stored == 1
    add(site, TRUE_ROWS)
    assert microstrain(site) == MICROSTRAIN
    append(site, "[monitoring]\nreadings_from = 1989-01-01")
    assert microstrain(site) == pytest.approx([0, 200, 220])


@pytest.mark.parametrize(
    ("text", "early"),
    [
        (STRUCTURE, ["2006-03-01"]),
        (SENSORS_ALONE + "zero = 2006-03-01", ["2006-03-01"]),
        (SENSORS_ALONE, ["2006-03-01", "2006-03-20", "2006-04-10"]),
        (SENSORS_ALONE, ["2006-03-01", "2006-03-20"]),
        (SENSORS_ALONE, ["2017-03-01"]),
    ],
    ids=["construction", "stated zero", "long campaign", "stray is the later", "short gap"],
)
def test_a_true_record_that_is_resumed_years_later_is_whole(tmp_path, text, early):
    site = new_site(tmp_path, bridge_text=text)
    rows = dict.fromkeys([*early, "2024-05-01", "2024-05-02"], 1000.0)
    assert add(site, rows).stored == len(microstrain(site)) == len(rows)
