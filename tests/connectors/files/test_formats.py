"""Each vendor's format, from small files made here."""

import io
import struct
from datetime import date, datetime, time

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter
from openpyxl import Workbook

from connectors.files import open_logger_file, source
from connectors.files.formats import tdms, tob1
from tests.connectors.files.reading import ns
from tests.connectors.files.samples import CATMAN, MIXED_ARRAY, TOA5, TOACI1, TOB1, WORLDSENSING
from twin.errors import InputError

TIMES = ns("2024-03-13T10:00", "2024-03-13T10:15", "2024-03-13T10:30")
VALUES = {"Freq": [870.25, None, 871.5], "Temp": [-1.5, None, 20.1]}
NEW_ROWS = '"2024-03-13 10:45:00",4,872,21\r\n"2024-03-13 11:00:00",5,873,22\r\n'


@pytest.mark.parametrize(
    ("content", "format"), [(TOA5, "TOA5"), (TOACI1, "TOACI1"), (TOB1, "TOB1")]
)
def test_campbell_tables_with_a_row_of_nan(read, content, format):
    found = read(content)
    assert (found.file.format, found.file.station) == (format, "Span 1")
    assert (found.times, found.values, found.refusals) == (TIMES, VALUES, [])
    assert found.units == ({} if format == "TOACI1" else {"Freq": "Hz", "Temp": "degC"})


@pytest.mark.parametrize("deleted", [{0}, {2, 3}, {0, 2, 3}, {3}])
def test_toa5_with_header_lines_deleted(read, deleted):
    lines = TOA5.splitlines(keepends=True)
    found = read("".join(line for number, line in enumerate(lines) if number not in deleted))
    assert (found.times, found.values) == (TIMES, VALUES)


def test_toa5_whose_header_returns_with_a_new_program(read):
    later = TOA5.replace('"Freq","Temp"', '"Temp","Freq"').replace("03-13", "03-14")
    assert read(TOA5 + later).values["Freq"] == VALUES["Freq"] + VALUES["Temp"]
    assert read(TOA5 + TOA5.replace("4711", "99")).values["Freq"] == VALUES["Freq"] * 2


def test_toa5_names_its_station_even_when_it_needs_that_stations_settings(tmp_path):
    (path := tmp_path / "resaved.csv").write_text(TOA5.replace("2024-03-13", "01/02/2024"))
    file = open_logger_file(path)
    assert file.station == "Span 1"
    with pytest.raises(InputError, match="date_order"):
        list(file.read())


@pytest.mark.parametrize("header", [TOA5, TOACI1])
def test_a_growing_file_resumes_with_only_its_new_rows(read, header):
    first = read(header + NEW_ROWS[:-3], growing=True)
    assert first.values["Temp"] == [*VALUES["Temp"], 21]  # not the 2 of 22
    second = read(header + NEW_ROWS + "broken,6\r\n", first.file.bookmark, growing=True)
    assert second.values["Temp"] == [22]
    assert second.refusals[0].line == (header + NEW_ROWS).count("\n") + 1
    third = read(header + NEW_ROWS + "broken,6\r\n", second.file.bookmark)
    assert (third.file.rows, third.file.bookmark) == (0, second.file.bookmark)


def test_a_changed_file_or_setting_is_read_from_the_top(read):
    bookmark = read(TOA5).file.bookmark
    assert read(TOA5.replace("870.25", "870.26") + NEW_ROWS, bookmark).file.rows == 5
    assert read(TOA5 + NEW_ROWS, bookmark, decimal=".").file.rows == 5
    assert read(TOA5[:-30], bookmark).file.rows == 2
    assert read(TOA5, "nonsense").file.rows == 3


@pytest.mark.parametrize("content", [TOA5.encode(), TOB1, MIXED_ARRAY.encode(), CATMAN.encode()])
def test_reading_as_a_file_grows_gives_what_one_reading_gives(read, content):
    whole, values, bookmark = read(content).values, {}, None
    for length in [*range(1, len(content), 7), len(content)]:
        try:
            part = read(content[:length], bookmark, growing=True)
        except InputError:
            assert not values  # only an unfinished header may stop it
            continue
        bookmark = part.file.bookmark
        for name, more in part.values.items():
            values[name] = values.get(name, []) + more
    assert values == whole


def test_tob1_cut_short(read):
    found = read(TOB1[:-3])
    assert (found.times, found.refusals[0].reason) == (TIMES[:2], "the last record is cut short")
    assert read(TOB1[:-3], growing=True).refusals == []


@pytest.mark.parametrize("size", [300, 333, 2**20])
def test_tob1_files_joined(read, monkeypatch, size):
    monkeypatch.setattr(tob1, "BLOCK_SIZE", size)
    assert read(TOB1 * 3).values["Temp"] == VALUES["Temp"] * 3
    with pytest.raises(InputError, match="joined"):
        read(TOB1 + TOB1.replace(b"FP2", b"UINT2"))


def test_tob1_infinite_fp2(read):
    assert read(TOB1[:-2] + struct.pack(">H", 0x1FFF)).values["Temp"][-1] is None


def test_mixed_array(read):
    found = read(MIXED_ARRAY + "101,2024,74,15,870\n101,2023,366,15,870,1\n")
    assert found.values == {"101 col 5": [870.2, None], "101 col 6": [-0.5, 11], "24 col 5": [12.6]}
    assert found.times == ns("2024-03-13T23:45", "2024-03-14")
    assert [refusal.line for refusal in found.refusals] == [4, 5]


def test_small_whole_numbers_are_not_a_mixed_array(read):
    assert read("".join(f"{n},{n + 20},5,10,1\n" for n in range(1, 9))).file.format == "csv"


def test_catman_with_two_rates_and_rounded_times(read):
    found = read(CATMAN.encode("latin-1"))
    assert found.values == {"Kraft": [1.5, None, 3.5, 4.5], "Brücke": [14.01, 14.02]}
    start = ns("2025-05-06T11:30:30")[0]
    assert found.stamps["Kraft"] == [start + 5_000_000 * step for step in range(4)]
    assert found.stamps["Brücke"] == [start, start + 10**9]
    assert (found.refusals, found.notes, found.file.rows) == ([], "", 4)


def test_worldsensing_through_a_repeated_hour(read):
    found = read(WORLDSENSING)
    assert found.times == ns(*(f"2011-11-06T0{hour}:00" for hour in (4, 5, 6, 7)))
    assert (found.clocks, found.file.station) == ({"utc"}, "7")
    assert found.units == {"thermResInOhms-7-VW-Ch1": "ohm"}


def tdms_file(*channels):
    stream = io.BytesIO()
    with TdmsWriter(stream) as writer:
        writer.write_segment([ChannelObject(*channel) for channel in channels])
    return stream.getvalue()


def test_tdms_waveforms_at_two_rates(read, monkeypatch):
    monkeypatch.setattr(tdms, "BATCH_CELLS", 1000)
    began = {"wf_start_time": np.datetime64("2024-03-13T10:00:00"), "unit_string": "kN"}
    found = read(
        tdms_file(
            ("fast", "Load", np.arange(2500.0), began | {"wf_increment": 0.01}),
            ("slow", "Load", np.array([1, np.inf]), began | {"wf_increment": 900.0}),
            ("slow", "Remark", ["a", "b"]),
        )
    )
    assert found.values == {"fast/Load": list(range(2500)), "slow/Load": [1, None]}
    assert found.stamps["fast/Load"] == [TIMES[0] + 10**7 * step for step in range(2500)]
    assert (found.stamps["slow/Load"], found.clocks) == (TIMES[:2], {"utc"})


def test_tdms_with_a_channel_of_times(read):
    moments = np.array(TIMES, "datetime64[ns]").astype("datetime64[us]")
    assert read(tdms_file(("g", "When", moments), ("g", "a", np.ones(3)))).times == TIMES
    found = read(
        tdms_file(("g", "Time", np.arange(2.0), {"unit_string": "ms"}), ("g", "a", [1, 2]))
    )
    assert (found.times, found.clocks) == ([0, 10**6], {"relative"})


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_xlsx(read):
    rows = [
        ["Span 1"],
        [],
        ["Date", "Time", "Freq\n[Hz]", "Temp"],
        [date(2024, 3, 13), time(10), 870.25, -1.5],
        [date(2024, 3, 13), time(10, 15), "#N/A"],
        [date(2024, 3, 13), time(10, 30), "871,5", 20.1],
    ]
    content = workbook(
        Notes=[["Cable", 12]], Data=rows, Old=[["time", "x"], [datetime(2020, 1, 1), 1.234]]
    )
    found = read(content)
    assert (found.file.format, found.times, found.values) == ("xlsx", TIMES, VALUES)
    assert found.units == {"Freq": "Hz"}
    assert 'only sheet "Data" was read' in found.notes
    assert read(content, sheet="old", decimal=",").values == {"x": [1.234]}
    with pytest.raises(InputError, match="not among: Notes, Data, Old"):
        read(content, sheet="New")


def test_xlsx_longer_than_its_head(read):
    found = read(workbook(Data=[["Time [s]", "a"], *([n, n] for n in range(1500)), ["end", 1]]))
    assert found.values["a"] == list(range(1500))
    assert found.refusals[0].line == 1502


def test_batches_are_bounded_and_progress_rises(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_SIZE", 2**14)
    (path := tmp_path / "long.dat").write_text(TOA5 + NEW_ROWS * 5000)
    file = open_logger_file(path)
    sizes, progress = zip(*((len(b.stamps), file.progress) for b in file.read()), strict=True)
    assert (sum(sizes), progress[-1]) == (10_003, 1.0)
    assert max(sizes) < 600
    assert list(progress) == sorted(set(progress))
