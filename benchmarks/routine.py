"""A routine run of 40 sensors, with one year of history and with ten."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.result import Row
from benchmarks.sites import ID, SEED, in_new_process, monitored_site, require_evidence, store
from connectors.simulator.feed import Feed
from flows.monitoring import monitor
from flows.reports.reporting import write_report
from flows.site import Site
from twin.bridge import require_twin
from twin.units import HOUR

RUNS = 15


def _timed_runs(folder: Path, start: float) -> tuple[float, float]:
    """Median seconds for a run, and for its report. Each has a new row and about two trucks."""
    site, runs, reports = Site(folder), [], []
    feed = Feed(require_twin(site.bridge(ID)), SEED, outages=False)
    for hour in range(1, RUNS + 1):
        now = start + hour * HOUR
        store(site, feed.batches(now - HOUR, now, trucks_per_day=48))
        began = time.perf_counter()
        require_evidence(monitor(site, ID, now))
        runs.append((monitored := time.perf_counter()) - began)
        write_report(site, ID)
        reports.append(time.perf_counter() - monitored)
    return median(runs), median(reports)


def run() -> Iterator[Row]:
    sites = [monitored_site(years) for years in (1, 10)]
    measured = [in_new_process(_timed_runs, site.folder, end) for site, end in sites]
    ((young, young_report), young_memory), ((old, old_report), old_memory) = measured
    yield Row("Routine run, 40 sensors, ten years", f"{old:.2f} s", "", None, "≤ 0.5 s", old <= 0.5)
    for what, ten, one, unit in (
        ("time", old, young, "s"),
        ("memory", old_memory, young_memory, "MB"),
    ):
        figures = (f"{ten:.3g} {unit}", f"{one:.3g} {unit}")
        yield Row(f"Its {what}, against one year", *figures, ten / one, "≤ 1.3×", ten <= 1.3 * one)
    figures = (f"{old_report:.2f} s", f"{young_report:.2f} s")
    yield Row("Its report, against one year", *figures, old_report / young_report)
