"""A bridge's strain gauges: which share a section, and whether each is evidence about traffic."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from twin.bridge import Bridge
from twin.bridge.sensors import SectionStrainGauge
from twin.fatigue.count import Count
from twin.times import local
from twin.units import DAY_NS, HOUR_NS, NANOSECONDS

_SAME_SECTION = 0.1  # of the depth, along the girder
_APART = 0.2  # of the depth, in height
_STUCK_AFTER_NS = 6 * HOUR_NS
_SPIKING_FROM = 3  # samples


class GaugeHealth(NamedTuple):
    health: Literal["ok", "unknown", "stuck", "spiking", "out-of-range"]
    reason: str = ""
    since: float | None = None


@dataclass(frozen=True)
class GaugeTraffic:
    """What a gauge had shown by the time of a check."""

    gauge: SectionStrainGauge
    lifetime: Count | None
    window: Count | None
    doubt: str  # why it cannot vouch for the traffic of today; empty if it can

    @property
    def greatest(self) -> float | None:
        """The largest range of strain in the window, if that showed any traffic."""
        return self.window.greatest if self.window and self.window.traffic else None


def strain_gauges(bridge: Bridge) -> list[SectionStrainGauge]:
    return bridge.sensors_of(SectionStrainGauge)


def at_section(bridge: Bridge, gauge: SectionStrainGauge) -> list[SectionStrainGauge]:
    near = _SAME_SECTION * bridge.depth
    return [g for g in strain_gauges(bridge) if g.line == gauge.line and abs(g.x - gauge.x) <= near]


def gauge_below(bridge: Bridge, gauge: SectionStrainGauge) -> SectionStrainGauge | None:
    """The lowest of its section, if that is far enough down to give a strain profile."""
    lowest = min(at_section(bridge, gauge), key=lambda other: (other.height, other.id))
    return lowest if gauge.height - lowest.height >= _APART * bridge.depth else None


def health_of(lifetime: Count | None) -> GaugeHealth:
    """As of its last fast sample. Whether that is too long ago is not judged here."""
    if lifetime is None:
        return GaugeHealth("unknown", "it has given no readings at 5 Hz or faster")
    wild, spikes = lifetime.out_of_range, lifetime.spikes
    if wild and lifetime.last - wild.last <= DAY_NS:
        reason = f"{wild.samples:,} of its samples were beyond any strain of a bridge"
        return GaugeHealth("out-of-range", reason, wild.since / NANOSECONDS)
    if lifetime.last_change is None or lifetime.last - lifetime.last_change >= _STUCK_AFTER_NS:
        since = lifetime.last_change or lifetime.first
        return GaugeHealth("stuck", "its reading does not change", since / NANOSECONDS)
    if spikes and lifetime.last - spikes.last <= DAY_NS and spikes.samples >= _SPIKING_FROM:
        reason = f"{spikes.samples:,} of its samples were spikes, and are left out of the count"
        return GaugeHealth("spiking", reason, spikes.since / NANOSECONDS)
    return GaugeHealth("ok")


def doubt_about(
    bridge: Bridge, gauge: SectionStrainGauge, lifetime: Count | None, as_of: float
) -> str:
    if lifetime is None:
        return (
            f"{gauge.id} has given no readings at 5 Hz or faster in service, and slower ones miss "
            "the trucks"
        )
    health = health_of(lifetime)
    if health.health in ("stuck", "out-of-range"):
        return f"{gauge.id} is {health.health.replace('-', ' ')}: {health.reason}"
    if lifetime.traffic is None:
        return f"{gauge.id} has shown no traffic above its own noise"
    last = lifetime.traffic.last / NANOSECONDS
    if as_of - last > min(bridge.monitoring.stale_after, bridge.monitoring.fatigue_window):
        return f"{gauge.id} has shown no traffic since {local(last, bridge.zone)}"
    return ""
