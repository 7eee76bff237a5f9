"""Sites of the three-span example with 40 sensors, and a simulated record."""

import atexit
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from importlib.resources import files
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

from benchmarks.result import Unavailable
from connectors.batch import Batch
from connectors.simulator.feed import Feed, first_reading
from connectors.store.readings import add_batches
from flows.monitoring import monitor
from flows.site import Site
from twin.bridge import require_twin
from twin.checks.assessment import Assessment
from twin.units import DAY, HOUR, YEAR

ID, SEED = "three-span", 1
_FORTIETH_SENSOR = """
[[sensors]]
id = "EXTRA"
type = "thermocouple"
line = "G2"
x = "115 ft"
height = "0 in"
reading = "degC"
"""
Result = TypeVar("Result")


def example(name: str) -> str:
    return (files("spanwatch") / "examples" / f"{name}.toml").read_text(encoding="utf-8")


def empty_site() -> Site:
    folder = Path(tempfile.mkdtemp(prefix="spanwatch-benchmark-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    (folder / "bridges").mkdir()
    return Site(folder)


def add_bridge(site: Site, bridge_id: str, text: str) -> None:
    text = re.sub(r'(?m)^id = ".*"', f'id = "{bridge_id}"', text, count=1)
    (site.folder / "bridges" / f"{bridge_id}.toml").write_text(text, encoding="utf-8")


def store(site: Site, batches: Iterable[Batch]) -> None:
    with site.store.write() as connection:
        if add_batches(connection, require_twin(site.bridge(ID)), batches).refused:
            raise AssertionError("simulated readings were refused")


def require_evidence(assessment: Assessment | None) -> None:
    """A run without its readings is quicker, and must not be timed for one with them."""
    if assessment is None or any(check.status == "unknown" for check in assessment.checks):
        raise AssertionError("a timed run lacked the evidence for a check")


def recorded_site(years: float, end: float | None = None) -> tuple[Site, float]:
    """Hourly rows until `end`, or from construction on; with the time at which they end.

    Trucks are slow to simulate: one is recorded every four days, and four a day in the last month.
    """
    site = empty_site()
    # Built eight years earlier, so that ten years of readings lie in the past.
    add_bridge(site, ID, example(ID).replace("2018-", "2010-") + _FORTIETH_SENSOR)
    feed = Feed(require_twin(site.bridge(ID)), SEED, outages=False)
    end = end or (first_reading(feed.bridge) + years * YEAR) // DAY * DAY + 7 * HOUR
    store(site, feed.batches(end - years * YEAR, end - 32 * DAY, trucks_per_day=0.25))
    store(site, feed.batches(end - 32 * DAY, end, trucks_per_day=4))
    return site, end


@cache
def monitored_site(years: float) -> tuple[Site, float]:
    site, end = recorded_site(years)
    monitor(site, ID, end)
    return site, end


def in_new_process(work: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """With the most memory that the process held, in MB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result(), pool.submit(memory, "self", "VmHWM").result()


def memory(process: int | str, measure: str = "VmRSS") -> float:
    """In MB."""
    if not (status := Path(f"/proc/{process}/status")).exists():
        raise Unavailable("memory is read from Linux's /proc")
    return int(status.read_text().partition(f"{measure}:")[2].split()[0]) * 1024 / 1e6
