"""What keeps the everyday commands quick to start is what they do not import."""

import shutil
import subprocess
import sys
import time

import pytest

from connectors.store import Store
from connectors.store.derived import results
from flows.alerts.status import store_to_read
from flows.site import Site
from tests.support import MOCKUP_FILE
from twin.analysis.section_state import State
from twin.checks.assessment import Assessment
from twin.errors import InputError

NEVER = {"pandas", "scipy", "pint", "prefect", "matplotlib", "alembic"}
RUN = """
import sys
from spanwatch.cli import cli
cli(standalone_mode=False)
print(*sys.modules, file=sys.stderr)
"""


@pytest.fixture
def site(tmp_path):
    (tmp_path / "bridges").mkdir()
    shutil.copy(MOCKUP_FILE, tmp_path / "bridges")
    site, state = Site(tmp_path), State(0.0, "G1", *[1.0] * 10)
    with site.store.write() as connection:
        assessment = Assessment("vt-mockup", 0.0, (), (), (state,))
        results.keep_assessment(connection, assessment, time.time(), live=True)
    site.store.close()
    return Site(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "shown", "unwanted"),
    [
        (["--help"], "predict", {"numpy", "pydantic", "sqlalchemy"}),
        (["status", "--json"], "deck_top_mpa", {"numpy", "pydantic"}),
        (["predict", "vt-mockup", "--json"], "deck_top_mpa", {"sqlalchemy"}),
    ],
)
def test_a_command_loads_only_what_it_needs(site, arguments, shown, unwanted):
    command = [sys.executable, "-c", RUN, "--site", site.folder, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert shown in done.stdout
    assert not (NEVER | unwanted) & set(done.stderr.split())


@pytest.mark.parametrize("in_file", [False, True])
@pytest.mark.parametrize("variable", [None, "SPANWATCH_DATABASE_URL", "spanwatch_database_url"])
def test_status_reads_the_store_that_the_settings_name(site, monkeypatch, in_file, variable):
    if in_file:
        (site.folder / "spanwatch.toml").write_text(f'database_url="sqlite:///{site.folder}/a.db"')
    if variable:
        monkeypatch.setenv(variable, f"sqlite:///{site.folder}/b.db")
    assert store_to_read(site).url == Store(site.database_url).url


def test_status_names_a_misspelt_database_url(site):
    (site.folder / "spanwatch.toml").write_text('databse_url = "sqlite:///other.db"')
    with pytest.raises(InputError, match="databse_url"):
        store_to_read(site)
