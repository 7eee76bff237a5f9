"""`spanwatch inspect`, as a user runs it."""

import csv
import json

from click.testing import CliRunner

from connectors.bridge_file import read_bridge
from spanwatch.commands.inspect import command
from tests.connectors.files.samples import TOA5
from tests.support import spanwatch


def inspect(folder, text, *flags):
    (path := folder / "readings.csv").write_text(text, encoding="utf-8")
    return CliRunner().invoke(command, [str(path), *flags], catch_exceptions=False)


def test_an_undocumented_sentinel_is_missing(tmp_path):
    text = "time,Load [kip]\n2024-01-01,101\n2024-01-02,-99999\n2024-01-03,102\n"
    (tmp_path / "a.csv").write_text(text)
    document = json.loads(spanwatch("inspect", "a.csv", "--json", cwd=tmp_path).stdout)
    assert (document["format"], document["rows"]) == ("csv", 3)
    figures = {"count": 2, "missing": 1, "min": 101, "max": 102, "mean": 101.5}
    assert document["channels"] == [{"name": "Load", "unit": "kip", **figures}]


def test_an_ambiguous_file_gets_one_message(tmp_path):
    (tmp_path / "a.csv").write_text("time,a\n01/02/2024,1\n")
    run = spanwatch("inspect", "a.csv", "--json", cwd=tmp_path)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert "--date-order" in run.stderr


def test_midnight_under_the_day_before_is_warned_of(tmp_path):
    text = "time,a\n2024-05-14 23:59,1\n2024-05-14 00:00,2\n2024-05-15 00:01,3\n"
    assert "no later than the row before: 1" in inspect(tmp_path, text).stderr


def test_a_dead_channel_has_no_figures(tmp_path):
    result = inspect(tmp_path, "time,a\n2024-01-01,NAN\n", "--json")
    (channel,) = json.loads(result.stdout)["channels"]
    assert (channel["count"], channel["missing"], channel["mean"]) == (0, 1, None)


def proposed(folder, header, *flags):
    rows = f"{header}\n2024-01-01 10:00{',1' * header.count(',')}\n"
    return list(csv.DictReader(inspect(folder, rows, "--table", *flags).stdout.splitlines()))


def test_proposals_complete_a_bridge_file(tmp_path):
    output = inspect(tmp_path, TOA5.replace('"Temp"', '"=T(1) \\ ""x"""'), "--decimal", ".").stdout
    entries, _, table = output[output.index("sensor_table") :].partition("# For sensors.csv")
    (tmp_path / "sensors.csv").write_text(table.partition("\n")[2])
    text = f'format = 1\nid = "a"\n{entries}'
    (tmp_path / "a.toml").write_text(text + "[sensor_defaults]\ngauge_factor = 3.304")
    bridge = read_bridge(tmp_path / "a.toml")
    assert [(s.type, s.reading, s.channels) for s in bridge.sensors] == [
        ("vibrating-wire", "Hz", ("Freq",)),
        ("thermistor", "degC", ('=T(1) \\ "x"',)),
    ]
    assert (bridge.loggers[0].id, bridge.loggers[0].decimal) == ("Span 1", ".")
    assert '"=T' not in table


def test_each_new_kind_is_proposed_from_its_unit_and_name(tmp_path):
    header = "time,P9 [mrad],B1 [mm],Crack 2 [mm],RH [%],Air [degC],A1 [g],F1 [nm],Sun [W/m2]"
    assert [(row["type"], row["reading"]) for row in proposed(tmp_path, header)] == [
        ("tiltmeter", "mrad"),
        ("displacement", "mm"),
        ("crackmeter", "mm"),
        ("humidity", "%"),
        ("air-temperature", "degC"),
        ("accelerometer", "g"),
        ("strain-gauge", "nm"),
        ("other", "W/m2"),
    ]


def test_a_unit_is_never_guessed_and_thermistors_join_their_gauges(tmp_path):
    rows = proposed(tmp_path, "time,A1_strain,A1_temperature,P_xAxisAngle,P_Temp,S2,T2,S3")
    assert [(row["type"], row["temperature_channel"]) for row in rows] == [
        ("vibrating-wire", "A1_temperature"),
        ("tiltmeter", "P_Temp"),
        ("", "T2"),
        ("", ""),
    ]
    assert {row["reading"] + row["temperature_reading"] for row in rows} == {""}
    assert all("reading" in row["note"] for row in rows)
