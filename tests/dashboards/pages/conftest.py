import shutil

import pytest

from flows.monitoring import monitor
from flows.site import Site
from tests.dashboards.pages.support import UNBONDED
from tests.support import make_site, spanwatch
from twin.times import parse_instant


@pytest.fixture(scope="session")
def monitored_folder(tmp_path_factory):
    """The mockup after a simulated summer, in which a third of one tendon was lost."""
    folder = make_site(tmp_path_factory.mktemp("pages") / "site", UNBONDED)
    scenario = ("--scenario", "tendon-loss", "--severity", "0.33", "--at", "2006-07-10")
    scenario += ("--quiet-gauges",)
    feed = folder.parent / "feed"
    done = spanwatch(
        "simulate", "vt-mockup", "-o", feed, "--until", "2006-08-01", *scenario, cwd=folder
    )
    assert done.returncode == 0, done.stderr
    done = spanwatch("import", "vt-mockup", *feed.iterdir(), cwd=folder)
    assert done.returncode == 0, done.stderr
    site = Site(folder)
    monitor(site, "vt-mockup", parse_instant("2006-08-01", site.bridge("vt-mockup").zone))
    site.store.close()
    return folder


@pytest.fixture
def site(monitored_folder, tmp_path):
    return Site(shutil.copytree(monitored_folder, tmp_path / "site"))
