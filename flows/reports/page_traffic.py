"""The stored counts of traffic, as the pages plot them."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from sqlalchemy import Connection

from connectors.store.derived.fatigue import Counts, progress_of
from dashboards.pages.view import Traffic
from flows.monitor.fatigue_counts import counting_key
from twin.analysis.factors import Ensemble
from twin.bridge import Bridge
from twin.checks.assessment import Assessment
from twin.checks.strand_range import CHECK
from twin.fatigue.count import Peak, join
from twin.fatigue.gauges import strain_gauges
from twin.fatigue.transfer import GaugedLine
from twin.sensing.conversion import EARLIEST, nanoseconds
from twin.units import DAY_NS, HOUR_NS, NANOSECONDS

_DAYS_SHOWN = 90


def read_traffic(
    connection: Connection, bridge: Bridge, assessment: Assessment, ensemble: Ensemble | None
) -> Iterator[Traffic]:
    """To the end of the run's hour, of the gauges that are checked; without strand, of them all."""
    checked = {result.location for result in assessment.checks if result.check == CHECK}
    progress, end = progress_of(connection, bridge.id), nanoseconds(assessment.as_of)
    window = max(_DAYS_SHOWN * DAY_NS, nanoseconds(bridge.monitoring.fatigue_window))
    start, end = (end - window) // DAY_NS * DAY_NS, end // HOUR_NS * HOUR_NS + HOUR_NS
    model = cache(lambda line: GaugedLine(bridge, line, assessment.as_of, ensemble))
    for gauge in strain_gauges(bridge):
        counted = gauge.id in progress and progress[gauge.id].key == counting_key(bridge, gauge)
        if not counted or (checked and gauge.id not in checked):
            continue
        counts = Counts(connection, bridge.id, gauge.id)
        if not (lifetime := counts.covering(EARLIEST // HOUR_NS * HOUR_NS, end)):
            continue
        if not (histogram := join(lifetime).histogram).cycles.size:
            continue
        peaks: dict[int, Peak] = {}
        for count in sorted(counts.covering(start, end, level=1), key=lambda each: each.greatest):
            if count.traffic:
                peaks[count.first // DAY_NS] = count.peaks[-1]
        times, greatest = np.array(sorted(peaks.values()), float).reshape(-1, 2).T
        line, per_strain = model(gauge.line), None
        if (steel := line.lowest_steel[line.station(gauge.x)]) and line.sees_bending(gauge):
            per_strain = line.stress_per_strain(gauge, steel).value
        yield Traffic(
            gauge=gauge.id,
            in_strand=per_strain is not None,
            times=times / NANOSECONDS,
            greatest=greatest * (per_strain or 1.0),
            ranges=histogram.ranges * (per_strain or 1.0),
            cycles=histogram.cycles,
        )
