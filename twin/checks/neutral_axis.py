"""The height of the neutral axis under traffic, from two gauges of one section.

Cracking of the girder raises it. Loss of composite action lowers it.
"""

from collections.abc import Iterable, Sequence
from math import hypot, sqrt
from typing import NamedTuple

from twin.bridge import Bridge
from twin.bridge.sensors import SectionStrainGauge
from twin.checks.result import CheckResult, Status
from twin.checks.strand_range import no_figure
from twin.fatigue.count import Count, Slopes
from twin.sensing.statistics import Z_90
from twin.times import local_date
from twin.units import NANOSECONDS

CHECK = "neutral-axis"
_FEWEST_FRAMES, _ENOUGH_FRAMES = 3, 30
_SEASONAL_ERROR = 0.01  # of the depth, an assumed standard deviation
_MODEL_ERROR = 0.03
_DEAF = 0.005  # of the depth: a dead upper gauge would put the axis at its own height
_ADVICE = {
    True: "Look for flexural cracks in the girder at this section.",
    False: "Look for slip or cracks between girder and deck, and for an open joint nearby.",
}


class Axis(NamedTuple):
    height: float
    deviation: float
    first: float  # when
    last: float


def _measured(days: Iterable[Count], lower: float, upper: float, depth: float) -> Axis | None:
    """From the first of the `days` that hold enough vehicles."""
    used: list[Count] = []
    for day in (day for day in days if day.slopes.frames):
        used.append(day)
        if sum(each.slopes.frames for each in used) >= _ENOUGH_FRAMES:
            break
    sums = Slopes.total(day.slopes for day in used)
    if sums.frames < _FEWEST_FRAMES:
        return None
    slope = sums.wb / sums.w
    scatter = sqrt(max(sums.wbb / sums.w - slope**2, 0.0) * sums.ww) / sums.w
    # Equal strains at both heights put the axis at infinity; twice the depth says as much.
    gradient = max(abs(1 - slope), (upper - lower) / (2 * depth)) * (1 if slope < 1 else -1)
    first, last = min(day.first for day in used), max(day.last for day in used)
    height, deviation = lower + (upper - lower) / gradient, (upper - lower) * scatter / gradient**2
    return Axis(height, deviation, first / NANOSECONDS, last / NANOSECONDS)


def neutral_axis_check(
    bridge: Bridge,
    lower: SectionStrainGauge,
    upper: SectionStrainGauge,
    modelled: float,
    early_days: Sequence[Count],
    recent_days: Sequence[Count],
    as_of: float,
    doubt: str = "",
) -> CheckResult:
    """The days are `upper`'s, in order: the first that it was monitored, and the latest.

    The axis first measured is the reference, unless it was already past the limit from the
    `modelled` one. So a section that was damaged before monitoring began does not pass.
    """
    depth, pair = bridge.depth, f"{lower.id} and {upper.id}"
    limit = bridge.limits.neutral_axis_shift * depth
    now = _measured(reversed(recent_days), lower.height, upper.height, depth)
    if doubt or now is None or as_of - now.last > bridge.monitoring.stale_after:
        reason = doubt or f"{pair} have not lately recorded enough vehicles together"
        return no_figure(CHECK, upper.id, limit * 1e3, reason, unit="mm")
    first = _measured(early_days, lower.height, upper.height, depth)
    if first and first.last < now.first and abs(first.height - modelled) <= limit:
        reference, error = first.height, hypot(first.deviation, _SEASONAL_ERROR * depth)
        origin, measured = f"where it was on {local_date(first.first, bridge.zone)}", True
    else:
        reference, error, origin, measured = modelled, _MODEL_ERROR * depth, "the model's", False
    shift, spread = abs(now.height - reference), Z_90 * hypot(now.deviation, error)
    status: Status = "warning" if shift + measured * spread > limit else "ok"
    if shift > limit and measured:
        status = "critical"
    if shift <= limit < spread:
        doubt = f"{pair} scatter too much to place the neutral axis"
    elif status != "ok" and abs(now.height - upper.height) < _DEAF * depth:
        doubt = f"{upper.id} does not answer to the vehicles that {lower.id} records"
    if doubt:
        return no_figure(CHECK, upper.id, limit * 1e3, doubt, unit="mm")
    risen, size = now.height > reference, bridge.display["size"]
    reason = (
        f"Under traffic, {pair} put the neutral axis {size(now.height)} above the soffit, "
        f"{size(shift)} {'above' if risen else 'below'} {origin}."
    )
    advice = f"{_ADVICE[risen]} A gauge that is coming unstuck would read the same way."
    return CheckResult(
        CHECK, upper.id, status, shift * 1e3, max(shift - spread, 0) * 1e3, (shift + spread) * 1e3,
        limit * 1e3, "mm", "measured", reason, "" if status == "ok" else advice,
        None if status == "ok" else now.first,
        settled=status == "critical" or shift + measured * spread < 0.95 * limit,
    )  # fmt: skip
