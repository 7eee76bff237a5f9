"""Full recalibration of 40 sensors on ten years of hourly readings."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.result import Row
from benchmarks.sites import ID, in_new_process, monitored_site, require_evidence
from connectors.store.derived import rollups
from flows.monitoring import monitor
from flows.site import Site


def _recalibrate(folder: Path, now: float, from_raw: bool) -> float:
    """Seconds to screen, fit, forecast, check and store."""
    site = Site(folder)
    with site.store.write() as connection:
        for sensor in site.bridge(ID).sensors if from_raw else ():
            rollups.forget(connection, ID, sensor.id)
    began = time.perf_counter()
    require_evidence(monitor(site, ID, now, recalibrate=True))
    return time.perf_counter() - began


def run() -> Iterator[Row]:
    site, end = monitored_site(10)
    seconds, memory = in_new_process(_recalibrate, site.folder, end, False)
    met = seconds <= 10 and memory <= 500
    ours = f"{seconds:.1f} s, {memory:.0f} MB"
    yield Row("Recalibration, 40 sensors, ten years", ours, "", None, "≤ 10 s, ≤ 500 MB", met)
    seconds, memory = in_new_process(_recalibrate, site.folder, end, True)
    yield Row("The same, converting every raw reading again", f"{seconds:.1f} s, {memory:.0f} MB")
