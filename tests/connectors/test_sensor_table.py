import os
import re

import pytest

import spanwatch
from connectors.bridge_file import read_bridge, whole_file
from flows.monitor.schedule import due_bridges
from flows.site import Site
from tests.support import MOCKUP_FILE, make_site
from twin.bridge.sensors import SectionThermometer
from twin.errors import InputError

HEAD = 'format = 1\nid = "pier"\nsensor_table = "sensors.csv"\n'
DEFAULTS = """
[sensor_defaults]
type = "vibrating-wire"
reading = "Hz"
temperature_reading = "ohm"
exclude = [{ until = 2026-01-08 }]

[sensor_defaults.vibrating-wire]
gauge_factor = 3.304

[sensor_defaults.thermistor]
reading = "degC"

[sensor_defaults.tiltmeter]
reading = "deg"
limits = { warning = { low = "-0.2 deg", high = "0.2 deg" } }
"""
TABLE = """\
id,type,channel,place,batch_factor,temperature_channel,limits.warning.high (deg),exclude.from
007,,Freq(1),"Web, north",0.98,Therm(1),,
TILT,tiltmeter,,Pier 9,,,0.25,2026-02-01 12:00
"""
STRUCTURE = MOCKUP_FILE.read_text(encoding="utf-8").partition("[[sensors]]")[0]


def written(folder, table, text=HEAD + DEFAULTS):
    site = make_site(folder / "site", text)
    (site / "bridges/sensors.csv").write_bytes(table.encode() if type(table) is str else table)
    return site / "bridges/bridge.toml"


def test_rows_take_the_defaults_and_declare_their_thermistors(tmp_path):
    path = written(tmp_path, TABLE)
    wire, thermistor, tilt = read_bridge(path).sensors
    assert (wire.id, wire.reading, wire.gauge_factor) == ("007", "Hz", 3.304)
    assert (wire.batch_factor, wire.temperature) == (0.98, "007_T")
    assert (thermistor.channel, thermistor.reading) == ("Therm(1)", "ohm")
    assert thermistor.place == "Web, north"
    assert (tilt.limits.warning.low, tilt.limits.warning.high) == ("-0.2 deg", "0.25 deg")
    assert [len(sensor.exclude) for sensor in (wire, thermistor, tilt)] == [1, 1, 2]
    assert spanwatch.load_bridge(path).sensors == ("007", "007_T", "TILT")


@pytest.mark.parametrize(
    "saved",
    [
        b"\xef\xbb\xbf" + TABLE.replace("\n", "\r\n").encode(),
        ("Gauges, pier 9\n\n" + TABLE + ",,,,,,,\n# the end\n").encode(),
        re.sub(r",(?! )", ";", TABLE).replace("0.98", "0,98").replace("0.25", "0,25").encode(),
        re.sub(r",(?! )", "\t", TABLE).encode("utf-16"),
        TABLE.replace("id,type", "ID, Type").replace("(deg)", "[°]").encode("cp1252"),
    ],
)
def test_spreadsheets_variants_read_the_same(tmp_path, saved):
    wire, _, tilt = read_bridge(written(tmp_path, saved)).sensors
    assert (wire.id, wire.place, wire.batch_factor) == ("007", "Web, north", 0.98)
    assert tilt.limits.warning.high in ("0.25 deg", "0.25 °")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,batch_factor\nA,1\n\nB,3\n", 'sensors.csv: row 4, column "batch_factor": must be'),
        ("id,hieght\nA,1\n", 'sensors.csv: row 1, column "hieght": unknown key; did you mean "h'),
        ('id,zero_reading\nA,"1,234"\n', 'row 2, column "zero_reading": "1,234" may be thousands'),
        ("id;zero_reading\nA;1.234\nB;0,5\n", '"1.234" may be thousands'),
        ("id,place\nA,Web, north\n", 'row 2: "north" is under no heading'),
        ('id,place\nA,"Web\nB,Slab\n', "row 2: a double quote is not closed"),
        ("id,x,X\nA,,\n", 'column "X": is given twice'),
        ("id,zero\nA,01/02/2026\n", "row 2, column \"zero\": '01/02/2026' is not a time"),
        ("id\nA\nA\n", 'sensors.csv: row 3, column "id"'),
        ("id,temperature_channel,temperature_reading\nA,T,mm\n", 'column "temperature_reading"'),
        ("id,type\nA,humidity\n", 'bridge.toml: sensor_defaults.reading, for sensor "A": this'),
        ("name,type\n", 'no row has the heading "id"'),
        (b"id\nM\xf8re\n", "row 2 is not UTF-8"),
    ],
)
def test_errors_name_the_file_row_and_column(tmp_path, table, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_bridge(written(tmp_path, table))


def test_a_thermometer_takes_the_position_of_its_one_gauge(tmp_path):
    text = 'sensor_table = "sensors.csv"\n' + STRUCTURE + DEFAULTS
    table = "id,type,line,x (m),height (m),temperature\nA,,G1,4,0.5,T\nT,thermistor,,,,\n"
    path = written(tmp_path, table, text)
    (thermometer,) = read_bridge(path).sensors_of(SectionThermometer)
    assert (thermometer.line, thermometer.x, thermometer.height) == ("G1", 4, 0.5)
    path.with_name("sensors.csv").write_text(table + "B,,G1,5,0.5,T\n")
    with pytest.raises(InputError, match='row 3, column "line": is missing'):
        read_bridge(path)


def test_an_edit_of_the_table_is_an_edit_of_the_bridge(tmp_path):
    path = written(tmp_path, TABLE)
    site, table, ran = Site(path.parent.parent), path.with_name("sensors.csv"), 2e9
    assert len(site.bridge("pier").sensors) == 3
    assert due_bridges(site, {"pier": ran}, ran + 20) == []
    table.write_text(TABLE + "B\n")
    os.utime(table, (ran + 10, ran + 10))
    assert len(site.bridge("pier").sensors) == 4
    assert due_bridges(site, {"pier": ran}, ran + 20) == ["pier"]
    table.unlink()
    with pytest.raises(InputError, match=r"sensor_table: .*sensors\.csv cannot be read"):
        site.bridge("pier")


def test_the_file_that_a_calibration_keeps_holds_its_table(tmp_path):
    path, kept = written(tmp_path, TABLE.replace("Pier 9", '"墩 \\1 """"9"""')), tmp_path / "a.toml"
    kept.write_bytes(whole_file(path))
    assert read_bridge(kept) == read_bridge(path)
    assert whole_file(MOCKUP_FILE) == MOCKUP_FILE.read_bytes()


@pytest.mark.parametrize("line", ['structure = "box girder"', 'spans = ["30 m"]'])
def test_a_structure_that_has_no_twin_is_pointed_to_sensors_alone(tmp_path, line):
    with pytest.raises(InputError, match="A file of sensors alone"):
        read_bridge(written(tmp_path, "id\n", HEAD + line))
