import json
import resource
import signal
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from click.testing import CliRunner
from sqlalchemy import func, select

from connectors.batch import Refusal
from connectors.store import tables
from connectors.store.raw import refusals
from flows.ingest.logger_files import import_files
from flows.site import Site
from spanwatch.cli import cli
from tests.connectors.store.support import at, raw
from tests.support import MOCKUP_FILE, make_site, mockup, shared_file
from twin.errors import InputError

BRIDGE = mockup().id
TOA5 = (
    '"TOA5","Span1","CR6","1234","CR6.Std.12","CPU:vw.CR6","4711","Hourly"\r\n'
    '"TIMESTAMP","RECORD","LC_B","TG1_T_L"\r\n"TS","RN","kip","Deg C"\r\n"","","Smp","Smp"\r\n'
)
TOACI1 = '"TOACI1","Span1","Hourly"\r\n"TMSTAMP","RECNBR","LC_B","TG1_T_L"\r\n'


def rows(first, end):
    return "".join(f'"2006-05-01 {n:02}:00:00",{n},{30 + n},20.5\r\n' for n in range(first, end))


@pytest.fixture
def site(tmp_path):
    return Site(make_site(tmp_path / "site"))


def append(site, text):
    edited = MOCKUP_FILE.read_text(encoding="utf-8") + "\n" + text
    site.bridge_file(BRIDGE).write_text(edited, encoding="utf-8")


def write(site, text, name="rows.csv"):
    (site.folder / name).write_bytes(text.encode())
    return site.folder / name


def load(site, *paths, **how):
    return import_files(site.store, site.bridge(BRIDGE), paths, **how)


def held(site, sensor="LC_B"):
    return raw(site.store, site.bridge(BRIDGE), sensor)


def run(site, *arguments):
    return CliRunner().invoke(cli, ["--site", str(site.folder), *map(str, arguments)])


@pytest.mark.parametrize("header", [TOA5, TOACI1])
def test_a_grown_file_adds_only_its_new_rows(site, header):
    load(site, write(site, header + rows(0, 3)))
    (again,) = load(site, write(site, header + rows(0, 5)))
    assert (again.tally.stored * 3, again.tally.conflicting) == (again.tally.repeated * 2, 0)
    assert list(held(site).values()) == [30, 31, 32, 33, 34]


def test_the_summary_accounts_for_every_value(site):
    run(
        site, "import", BRIDGE, write(site, "time,LC_B\n2006-05-01 00:00,30\n2006-05-01 01:00,31\n")
    )
    text = "time,LC_B,volts\n2006-05-01 00:00,30,12\n2006-05-01 01:00,39,NAN\n"
    path = write(site, text + "2006-05-41 02:00,32,12\n2006-05-01 03:00,-9999,12\n")
    done = run(site, "import", BRIDGE, path)
    assert done.exit_code == 0
    summary = "2 stored, 1 repeated, 2 missing, 1 conflicting, 1 unmapped channels, 1 refused\n"
    assert done.stdout == summary
    assert all(word in done.stderr for word in ("volts", "line 4", "--replace"))
    (conflict,) = json.loads(run(site, "conflicts", "--json").stdout)
    assert conflict.items() >= {"time": "2006-05-01T05:00:00Z", "held": 31, "offered": 39}.items()

    assert json.loads(run(site, "import", BRIDGE, path, "--replace", "--json").stdout)["replaced"]
    assert run(site, "conflicts").stdout == "No conflicts.\n"
    assert list(held(site).values()) == [30, 39]


def test_a_contradicting_unit_stops_that_file_alone(site):
    wrong = write(site, TOA5.replace('"kip"', '"kN"') + rows(0, 3), "wrong.dat")
    done = run(site, "import", BRIDGE, wrong, write(site, TOA5 + rows(3, 4)))
    assert isinstance(done.exception, InputError)
    assert 'wrong.dat: "LC_B" is in kN' in str(done.exception)
    assert list(held(site).values()) == [33]


@pytest.mark.parametrize(
    ("column", "values", "flag"),
    [
        ("TG1_T_L", (68, 70, 71), "°F"),
        ("TG1_T_L", (50, 55, 52), "°F"),
        ("TG1_T_L", (20, -6999, 21), "1 implausible readings, such as -6999"),
        ("G1_T_L", (850, 65535, 851), "such as 65535 digits"),
        ("LC_B", (30000, 30010, 30020), "3 implausible"),
        ("G1_T_L", (8500, 8400, 8600), None),
        ("TG1_T_L", (-30, 20, 50), None),
    ],
)
def test_implausible_values_are_flagged_and_stored(site, column, values, flag):
    lines = "".join(f"2006-05-01 0{n}:00,{value}\n" for n, value in enumerate(values))
    (result,) = load(site, write(site, f"time,{column}\n{lines}"))
    assert result.tally.stored == 3
    assert [flag in each for each in result.tally.warnings] == ([True] if flag else [])


def test_a_loggers_entry_settles_how_its_files_are_read(site):
    path = write(site, "time;Load\n01/05/2006 12:00;30,5\n", "North_1.CSV")
    assert "date_order" in load(site, path)[0].error
    append(
        site,
        '[[loggers]]\nid = "north"\nfiles = ["north_*.csv"]\ndate_order = "day-first"\n'
        'timezone = "+02:00"\nchannels = { Load = "LC_B" }\n[[loggers]]\nid = "south"\n',
    )
    load(site, path)
    assert held(site) == at({"2006-05-01T10:00": 30.5})
    with pytest.raises(InputError, match="north, south"):
        load(site, path, logger="west")


def test_export_gives_reported_units_or_what_came(site):
    text = (
        "time,LC_B,G1_T_L,TG1_T_L\n2006-05-01 12:00:00,10,850,20\n2006-05-01 12:00:00.5,0,860,20\n"
    )
    load(site, write(site, text))

    def export(*arguments):
        header, *lines = run(site, "export", BRIDGE, "--sensor", *arguments).stdout.splitlines()
        assert header == "time,value"
        return {line.split(",")[0]: float(line.split(",")[1]) for line in lines}

    first, second = "2006-05-01T16:00:00.000Z", "2006-05-01T16:00:00.500Z"
    assert export("LC_B") == pytest.approx({first: 44.482216, second: 0})
    assert export("G1_T_L") == pytest.approx({first: 0, second: 10 * 3.304 * 0.98})
    assert export("G1_T_L", "--raw", "--from", "2006-05-01T12:00:00.1") == {second: 860}
    assert export("J2_OPEN") == {}
    assert 'did you mean "LC_B"' in str(run(site, "export", BRIDGE, "--sensor", "lc_b").exception)


def test_rows_from_a_wrong_clock_are_replayed_once_it_is_corrected(site):
    path = write(site, TOA5 + rows(0, 1) + rows(1, 3).replace("2006", "2106"))
    assert load(site, path)[0].tally.refused == 2
    assert run(site, "refused", "replay").exit_code == 1
    (listed,) = json.loads(run(site, "refused", "--json").stdout)
    assert "in the future" in listed["reason"]

    append(site, '[[loggers]]\nid = "a"\n[[loggers.clock]]\nfrom = 2100-01-01\nadd = "-36524 d"')
    assert run(site, "refused", "replay").exit_code == 0
    assert held(site) == at({f"2006-05-01T0{4 + n}:00": 30 + n for n in range(3)})
    assert run(site, "refused").stdout == "Nothing is held.\n"


def test_a_refused_row_is_replayed_with_another_setting_or_shown_to_be_mended(site):
    text = "time,LC_B\n13/05/2006 12:00,30\n05/14/2006 12:00,31\nnoon,32\n"
    load(site, write(site, text), options={"date_order": "day-first"})
    swapped, spoilt = (each["id"] for each in json.loads(run(site, "refused", "--json").stdout))
    assert run(site, "refused", "replay", swapped, "--date-order", "month-first").exit_code == 0
    assert held(site) == at({"2006-05-13T16:00": 30, "2006-05-14T16:00": 31})
    assert run(site, "refused", "replay", spoilt).exit_code == 1
    assert run(site, "refused", "show", spoilt).stdout == "time,LC_B\nnoon,32\n"
    assert run(site, "refused", "discard", spoilt).stdout == "1 discarded.\n"


def test_a_refused_message_is_replayed(site):
    good = b'{"time": "2006-05-01T12:00:00Z", "values": {"LC_B": 30}}'
    with site.store.write() as connection:
        refusals.set_aside(
            connection,
            [Refusal("no such bridge", good), Refusal("\x1b[2J", b"{")],
            bridge_id=BRIDGE,
            source=f"spanwatch/{BRIDGE}/readings",
            kind="message",
        )
    assert r"\x1b[2J" in run(site, "refused", "list").stdout
    assert run(site, "refused", "replay").stdout.startswith("1 of 2 replayed: 1 stored")
    assert held(site) == at({"2006-05-01T12:00": 30})


def test_backup_and_restore_to_another_site(site, tmp_path):
    load(site, write(site, TOA5 + rows(0, 3)))
    other = Site(make_site(tmp_path / "other"))
    assert run(site, "backup", tmp_path / "copy.db").exit_code == 0
    assert run(other, "restore", tmp_path / "copy.db").exit_code == 0
    assert held(other) == held(site) != {}


LONG = 250_000  # rows


@pytest.fixture(scope="module")
def long_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "long.csv"
    first, note = datetime(2006, 5, 1, tzinfo=UTC), "x" * 40
    lines = (f"{(first + timedelta(minutes=n)).isoformat()},{n / 8},{note}\n" for n in range(LONG))
    path.write_text("time,LC_B,note\n" + "".join(lines))
    return path


def stored_rows(site):
    with site.store.read() as connection:
        return connection.scalar(select(func.count()).select_from(tables.readings))


def finish(site, path):
    """Importing again ends with every reading there once."""
    before = stored_rows(site)
    assert 0 < before < LONG
    tally = load(site, path)[0].tally
    assert (tally.repeated, tally.stored, stored_rows(site)) == (before, LONG - before, LONG)
    assert np.array_equal(list(held(site).values()), np.arange(LONG) / 8)


KILLED_AT_THE_SECOND_COMMIT = """
import os, signal
from sqlalchemy import Engine, event
from connectors.store import readings
from spanwatch.cli import main

add_batch, batches = readings.add_batch, []
readings.add_batch = lambda *given, **how: batches.append(1) or add_batch(*given, **how)
event.listen(Engine, "commit", lambda _: len(batches) == 2 and os.kill(os.getpid(), signal.SIGKILL))
main()
"""


def test_kill_9_during_an_import(site, long_file):
    command = [sys.executable, "-c", KILLED_AT_THE_SECOND_COMMIT, "import", BRIDGE, long_file]
    assert subprocess.run(command, cwd=site.folder, check=False).returncode == -signal.SIGKILL
    finish(site, long_file)


def test_no_room_during_an_import(site, long_file):
    done = subprocess.run(
        [sys.executable, "-m", "spanwatch", "import", BRIDGE, long_file],
        cwd=site.folder,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3 * 2**20,) * 2),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert "import it again" in done.stderr
    finish(site, long_file)


def gauge(channel):
    return (
        f'[[sensors]]\nid = "real"\ntype = "strain-gauge"\nchannel = "{channel}"\nline = "G1"\n'
        'x = "1 ft"\nheight = "0 in"\nreading = "microstrain"\n'
    )


def test_a_binary_file_and_its_text_twin_keep_61_instants_in_a_third_of_a_second(site):
    append(site, gauge("rand"))
    names = ("tob1_cr1000x.dat", "toa5_cr1000x_subsecond.dat")
    binary, text = (each.tally for each in load(site, *(shared_file("loggers", n) for n in names)))
    assert (binary.missing, text.missing, text.conflicting) == (174, 174, 0)
    readings = held(site, "real")
    assert (len(readings), max(readings) - min(readings)) == (61, 3 * 10**8)
    assert np.mean(list(readings.values())) == pytest.approx(0.2027407, abs=1e-7)


def test_catmans_sum_of_dead_channels_is_missing(site):
    append(
        site,
        '[[sensors]]\nid = "real"\ntype = "load-cell"\nchannel = "F gesamt"\n'
        'tendon = "first-six"\nx = "39 ft"\nreading = "kN"\n',
    )
    (result,) = load(site, shared_file("loggers", "catman_openlab_60mm.txt"))
    forces = list(held(site, "real").values())
    assert (result.tally.missing, len(forces)) == (4693, 1825)
    assert np.mean(forces) == pytest.approx(326.9068, abs=1e-4)
