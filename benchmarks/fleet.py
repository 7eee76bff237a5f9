"""One scheduled cycle of the running service, reports included, over 100 and 1,000 bridges.

Each is a copy of one with 40 sensors and a year of history, and has an hour of new readings. A
copy has all the rollups, counts and results, but only the raw readings that a run looks at: those
of the first day and of the last two.
"""

import time
from collections.abc import Iterator
from contextlib import closing
from itertools import count, islice
from math import ceil
from sqlite3 import connect

from benchmarks.result import Row
from benchmarks.sites import (
    ID,
    SEED,
    add_bridge,
    empty_site,
    recorded_site,
    require_evidence,
    store,
)
from connectors.simulator.feed import Feed
from connectors.store.derived import results
from connectors.store.tables import metadata
from flows.alerts.status import current_assessment
from flows.monitoring import last_run_times, monitor
from flows.service.running import Service
from flows.site import Site
from twin.bridge import require_twin
from twin.monitoring.archive import week_start
from twin.sensing.conversion import nanoseconds
from twin.units import DAY, HOUR

SIZES, WORKERS, TARGET_S = (100, 1000), 2, 600
CYCLES_A_WEEK = 7 * 96
_BY_BRIDGE = (
    "bridges consumers rollups rollup_progress results fatigue_gauges fatigue_counts "
    "series changes calibrations"
)


def _original() -> Site:
    site, end = recorded_site(1, time.time() - HOUR)
    monitor(site, ID)
    store(
        site,
        Feed(require_twin(site.bridge(ID)), SEED, outages=False).batches(
            end, end + HOUR, trucks_per_day=48
        ),
    )
    return site


def _ids(original: Site) -> Iterator[str]:
    """Those whose week is the original's, and stays so while the benchmark runs."""
    bridge, now = original.bridge(ID), time.time()
    for number in count():
        copy = bridge.model_copy(update={"id": f"copy-{number:05}"})
        if week_start(copy, now) == week_start(copy, now + HOUR) == week_start(bridge, now):
            yield copy.id


def _copying(table: str, where: str = "", **changed: str) -> str:
    names = [column.name for column in metadata.tables[table].columns]
    values = ", ".join(changed.get(name, f'"{name}"') for name in names)
    columns = ", ".join(f'"{name}"' for name in names)
    return f"INSERT INTO main.{table} ({columns}) SELECT {values} FROM original.{table} {where}"


def _fleet(original: Site, size: int) -> Site:
    site, text = empty_site(), original.bridge_file(ID).read_text(encoding="utf-8")
    (site.folder / "spanwatch.toml").write_text(f"dask.workers = {WORKERS}\n")
    series, recent = "series + :shift", nanoseconds(time.time() - 2 * DAY)
    statements = [
        _copying(table, bridge=":bridge", series=series, id="id + :shift")
        for table in _BY_BRIDGE.split()
    ]
    statements += [
        _copying("readings", series=series).replace("original.readings", "ends"),
        _copying("waveforms", f"WHERE last_stamp > {recent}", series=series, id="NULL"),
    ]
    bridge_ids = list(islice(_ids(original), size))
    with closing(connect(str(site.store.file))) as database:
        database.execute("ATTACH ? AS original", [str(original.store.file)])
        database.execute(
            f"CREATE TEMP TABLE ends AS SELECT * FROM original.readings WHERE stamp > {recent} "
            f"OR stamp < (SELECT min(first_stamp) FROM original.series) + {nanoseconds(DAY)}"
        )
        for number, bridge_id in enumerate(bridge_ids):
            add_bridge(site, bridge_id, text)  # which makes it due
            with database:
                for statement in statements:
                    database.execute(statement, {"bridge": bridge_id, "shift": 100 * number})
    with site.store.write() as connection:
        for bridge_id in bridge_ids[: ceil(size / CYCLES_A_WEEK)]:  # a cycle's share of reviews
            results.outdate(connection, bridge_id, 0)
    return site


def _cycle(site: Site) -> float:
    """Seconds from asking for the flow run to its end."""
    with Service(site, paused=True) as service:
        service.wait_until_ready()
        began = time.time()
        service.run("monitor", timeout_s=6 * TARGET_S)
        seconds = time.time() - began
    runs = last_run_times(site)
    for bridge_id in site.bridge_ids():
        if runs[bridge_id] < began or not (site.reports_folder / f"{bridge_id}.html").exists():
            raise AssertionError(f"the cycle left out {bridge_id}")
        require_evidence(current_assessment(site.store, bridge_id))
    return seconds


def run() -> Iterator[Row]:
    original, (few, many) = _original(), SIZES
    small = _cycle(_fleet(original, few))
    yield Row(f"A cycle over {few:,} bridges", f"{small:.0f} s")
    large = _cycle(_fleet(original, many))
    target = f"< {TARGET_S} s"
    yield Row(
        f"A cycle over {many:,} bridges", f"{large:.0f} s", "", None, target, large < TARGET_S
    )
    each, base = large / many, small / few
    figures = (f"{each:.2f} s", f"{base:.2f} s", each / base)
    yield Row(f"For each bridge, against {few:,}", *figures, "linear: ≤ 1.1×", each <= 1.1 * base)
