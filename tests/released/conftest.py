import tarfile
import time
from pathlib import Path

import pytest

from flows.site import Site
from tests.released.write_site import NOW

ARCHIVES = sorted(Path(__file__).parent.glob("site-*.tar.xz"))


@pytest.fixture(params=ARCHIVES, ids=lambda archive: archive.name.removesuffix(".tar.xz"))
def site(request, tmp_path, monkeypatch):
    """A site as a release left it, with the clock a minute after its last run."""
    with tarfile.open(request.param) as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.setattr(time, "time", lambda: NOW + 60)
    site = Site(tmp_path / "site")
    yield site
    site.store.close()
