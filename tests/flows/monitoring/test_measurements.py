"""Direct measurements on a bridge without readings, through the commands and the page."""

import pytest

from flows.site import Site
from tests.flows.monitoring.support import ID, STRUCTURE, edit
from tests.flows.monitoring.test_commands import document, invoke
from tests.support import make_site

CORE = """
[[measurements]]
kind = "modulus"
id = "<C1>"
at = 2010-05-01
concrete = "girder"
value = "6 GPa"
deviation = "1 GPa"
"""


@pytest.fixture
def cored(tmp_path):
    site = Site(make_site(tmp_path, STRUCTURE + CORE))
    yield site
    site.store.close()


def doubts(site, as_of):
    checks = document(site.folder, "monitor", ID, "--as-of", as_of)["checks"]
    return [check["reason"] for check in checks if check["check"] == "calibration"]


def test_a_contradiction_is_told_everywhere_from_its_date_until_it_is_corrected(cored):
    page = cored.reports_folder / f"{ID}.html"
    assert doubts(cored, "2010-04-01") == []
    assert "Not used: 1 measurement dated after this run" in page.read_text(encoding="utf-8")

    (doubt,) = doubts(cored, "2010-06-01")
    assert "modulus <C1>" in doubt
    assert "contradicts the rest; left out" in invoke(cored.folder, "calibration", ID).stdout
    found = document(cored.folder, "calibration", ID)
    (core,) = found["measurements"]
    assert (core["value"], core["contradicts"], core["used"]) == (6e9, True, False)
    assert found["until"] == core["at"]
    assert "modulus &lt;C1&gt;" in page.read_text(encoding="utf-8")

    edit(cored, '"6 GPa"', '"42 GPa"')
    assert doubts(cored, "2010-06-01") == []
    assert document(cored.folder, "calibration", ID)["measurements"][0]["used"]
