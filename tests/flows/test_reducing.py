"""Records reduced with no bridge. The openLAB figures were read from the files' own rows."""

import json

import numpy as np
import pytest

from flows.load_tests.reducing import reduce_logger_file, reduce_test_file
from flows.load_tests.report_files import write_report
from tests.support import shared_file, spanwatch
from twin.errors import InputError
from twin.loadtests.summary import summary


def openlab(name):
    path = shared_file("loggers", f"catman_openlab_{name}.txt")
    result = summary(reduce_logger_file(path, ["F gesamt"], [], {}))
    under_load = next(each for each in result["deflections"] if each["gauge"] == "LWA_4")
    faults = {(item["channel"], item["fault"]): item["count"] for item in result["set_aside"]}
    return result, under_load, faults


def raw_slope(name, up_to):
    """Least squares on the rows of the first loading, read without any of our code."""
    text = shared_file("loggers", f"catman_openlab_{name}.txt").read_text(encoding="latin-1")
    rows = [line.replace(",", ".").split("\t") for line in text.splitlines()[37:]]
    deflection, load = np.array([(row[13], row[16]) for row in rows], dtype=float).T
    early = slice(np.argmax(load > 10), np.argmax(load > up_to))
    return 1 / np.polyfit(load[early], deflection[early], 1)[0]


def test_openlab_to_20_mm():
    result, gauge, faults = openlab("20mm")
    loads = [step["load_kn"] for step in result["steps"]]
    assert loads == pytest.approx([0, 130, 127, 213], abs=1)
    assert gauge["stiffness_kn_per_mm"]["value"] == pytest.approx(raw_slope("20mm", 60), rel=0.05)
    assert gauge["secant_stiffness_kn_per_mm"] == pytest.approx(213.4 / 20.5, rel=0.03)
    assert gauge["residual_mm"] is None  # the file ends under load
    assert faults == {("NMA_5", "dead"): 3150}


def test_openlab_to_60_mm_with_a_blocked_laser_and_lost_load_cells():
    result, gauge, faults = openlab("60mm")
    assert result["peak_load_kn"] == pytest.approx(396.78, abs=0.5)
    assert gauge["peak_mm"] == pytest.approx(61 - 3.2, abs=0.5)
    assert gauge["residual_mm"] == pytest.approx(5 - 3.2, abs=0.15)
    assert gauge["stiffness_kn_per_mm"]["value"] == pytest.approx(raw_slope("60mm", 80), rel=0.05)
    assert 20 <= faults["LWA_4", "spike"] <= 25
    assert faults["F gesamt", "dropout"] == 2547 - 1825


def test_a_beam_whose_load_is_negative_and_whose_gauges_were_reset(tmp_path):
    path = shared_file("loggers", "bmcs_beam_T1.csv")
    findings = reduce_logger_file(path, ["Kraft"], [], {"time_unit": "s"})
    assert findings.reduction.peak_load == pytest.approx((31.73 - 0.28) * 1e3, rel=0.005)
    torn = {item.channel for item in findings.reduction.set_aside if item.fault == "torn"}
    assert torn == {"IWA_Li", "IWA_Re"}
    write_report(tmp_path / "beam.html", findings, None, {"Record": path})
    assert "taken as torn" in (tmp_path / "beam.html").read_text(encoding="utf-8")


@pytest.fixture
def table(tmp_path):
    """Two cells that share 0 to 100 kN, on a beam of 20 kN/mm that keeps 0.25 mm."""
    halves = [0, 10, 20, 30, 40, 50, 25, 0]
    rows = [f"{60 * i};{h};{h};{1 + h / 10 + 0.25 * (i > 5)}" for i, h in enumerate(halves)]
    path = tmp_path / "beam.csv"
    path.write_text(
        "\n".join(["Time (s);North (kN);South (kN);Dial", *rows]).replace(".", ",") + "\n"
    )
    return path


def test_the_command_needs_no_site(table):
    arguments = ("--load", "North", "--load", "South", "--gauge", "Dial:mm", "--json")
    run = spanwatch("reduce", table, *arguments, cwd=table.parent)
    assert run.returncode == 0, run.stderr
    (gauge,) = json.loads(run.stdout)["deflections"]
    assert (gauge["stiffness_kn_per_mm"]["value"], gauge["residual_mm"]) == pytest.approx(
        (20, 0.25)
    )
    assert [path.name for path in table.parent.iterdir()] == ["beam.csv"]


@pytest.mark.parametrize(
    ("loads", "gauges", "message"),
    [
        (["Nort"], ["Dial:mm"], 'did you mean "North"'),
        (["North"], ["Dial"], "write it as NAME:unit"),
        (["North"], [], "no channel in a unit of length"),
    ],
)
def test_a_channel_that_cannot_be_used_says_why(table, loads, gauges, message):
    with pytest.raises(InputError, match=message):
        reduce_logger_file(table, loads, gauges, {})


def test_a_test_file_overrides_the_records_unit_but_says_so(table):
    path = table.with_suffix(".toml")
    path.write_text(
        'format = 1\nid = "beam"\nperformed = 2024-05-01T09:00:00\nfile = "beam.csv"\n'
        'loads = [{ channel = "North", reading = "N", factor = 2 }]\n'
        'gauges = [{ id = "Dial", type = "deflection", reading = "mm" }]\n'
    )
    result = summary(reduce_test_file(path)[0])
    assert (result["start"], result["peak_load_kn"]) == ("2024-05-01T09:00:00Z", pytest.approx(0.1))
    assert any("gives North in kN" in warning for warning in result["warnings"])


def test_a_channel_is_found_whatever_its_letter_case(table):
    result = summary(reduce_logger_file(table, ["NORTH", "south"], ["dial:mm"], {}))
    assert result["deflections"][0]["stiffness_kn_per_mm"]["value"] == pytest.approx(20)
