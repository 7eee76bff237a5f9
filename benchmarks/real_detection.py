"""Steps and ramps of known size, added to real records, and how many of them are found."""

import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from math import radians
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.real_bridges import NANSANHUAN, NANSHA, RealBridge, nansanhuan, nansha
from benchmarks.result import Row
from benchmarks.sites import empty_site
from connectors import readings
from spanwatch import Site
from twin.bridge import MonitoredBridge
from twin.bridge.sensors import Sensor
from twin.checks.unexplained import unexplained_checks
from twin.monitoring.measuring import measure
from twin.monitoring.replay import Memory, Replay
from twin.sensing.conversion import Converter
from twin.sensing.rollup import entries_between
from twin.sensing.samples import Samples
from twin.units import DAY, MICROSTRAIN, NANOSECONDS

STEP_DAYS, RAMP_DAYS = 5, 45  # within which each must be found
_SETTLED_DAYS = 14  # of readings, before the first date
_MOST_DATES = 8
_TARGETS = {20: 0.8, 50: 1.0}  # of a step of strain, in microstrain


class Curve(NamedTuple):
    """`sizes` are of a step, or of a ramp's change in 30 days."""

    what: str
    sensor_type: str
    unit: str
    unit_size: float
    sizes: tuple[float, ...]
    is_step: bool
    on_all: bool  # every such sensor of the bridge at once, or else one, in turn


_STRAIN = ("Strain, all of a Nansha bridge's gauges", "vibrating-wire", "µε", MICROSTRAIN)
_TILT = ("Tilt, one axis at Nansha", "tiltmeter", "deg", radians(1))
_CRACK = ("Crack width, one gauge at Nansanhuan", "crackmeter", "mm", 1e-3)
CURVES = (
    Curve(*_STRAIN, (5, 10, 15, 20, 30, 50), is_step=True, on_all=True),
    Curve(*_TILT, (0.02, 0.05, 0.07, 0.1, 0.2), is_step=True, on_all=False),
    Curve(*_CRACK, (0.01, 0.02, 0.03, 0.05, 0.1), is_step=True, on_all=False),
    Curve(*_STRAIN, (20, 40, 60, 100, 200), is_step=False, on_all=True),
    Curve(*_TILT, (0.02, 0.05, 0.07, 0.1, 0.2), is_step=False, on_all=False),
    Curve(*_CRACK, (0.02, 0.05, 0.1, 0.2, 0.4), is_step=False, on_all=False),
)
Found = dict[tuple[Curve, float], list[bool]]


def rows(pool: Executor) -> Iterator[Row]:
    """With SPANWATCH_BENCHMARK_PLOT set to a path, the curves are drawn there too."""
    found: Found = {}
    for some in pool.map(trials, [*map(nansha, NANSHA), *map(nansanhuan, NANSANHUAN)]):
        for case, outcomes in some.items():
            found.setdefault(case, []).extend(outcomes)
    for size, least in _TARGETS.items():
        outcomes, what = found[CURVES[0], size], f"A step of {size} µε, found within 5 days"
        figure, met = f"{sum(outcomes)} of {len(outcomes)}", bool(np.mean(outcomes) >= least)
        yield Row(what, figure, "", None, f"≥ {least:.0%}", met)
    for curve in CURVES:
        shares = (f"{size:g}: {np.mean(found[curve, size]):.0%}" for size in curve.sizes)
        yield Row(f"{_title(curve)}, {len(found[curve, curve.sizes[0]])} trials", ", ".join(shares))
    if path := os.environ.get("SPANWATCH_BENCHMARK_PLOT"):
        _draw(found, Path(path))


def _title(curve: Curve) -> str:
    how = f"step in {curve.unit}" if curve.is_step else f"ramp in {curve.unit} per 30 days"
    return f"{curve.what}: {how}"


def trials(real: RealBridge) -> Found:
    bridge, series = imported(real)
    healthy, found = Replay(bridge, Memory(series)), Found()
    for curve in CURVES:
        sensors = [
            s for s in bridge.sensors if s.type == curve.sensor_type and _is_sound(healthy, s)
        ]
        allowed = STEP_DAYS if curve.is_step else RAMP_DAYS
        for turn, at in enumerate(dates(healthy, sensors, allowed) if sensors else ()):
            moved = sensors if curve.on_all else [sensors[turn % len(sensors)]]
            for size in curve.sizes:
                altered = with_movement(
                    healthy, series, moved, at, size * curve.unit_size, curve.is_step
                )
                found.setdefault((curve, size), []).append(is_found(altered, at + allowed * DAY))
    return found


def imported(real: RealBridge) -> tuple[MonitoredBridge, dict[str, Samples]]:
    """The bridge, and its raw readings by channel, as the store has them."""
    site = empty_site()
    (site.folder / "bridges" / "bridge.toml").write_text(real.text, encoding="utf-8")
    Site(site.folder).import_files(real.id, real.files)
    bridge = site.bridge(real.id)
    with site.store.read() as connection:
        raw = {s.channels[0]: readings.raw_samples(connection, bridge, s) for s in bridge.sensors}
    return bridge, raw


def _is_sound(healthy: Replay, sensor: Sensor) -> bool:
    """Not among the gauges that are known to be faulty."""
    return len(healthy.entries[sensor.id]) > 0 and not any(
        sensor.id == f"S5L-{number}" for number in (4, 5, 7, 9, 11, 14)
    )


def dates(healthy: Replay, sensors: Sequence[Sensor], allowed: int) -> list[float]:
    """Spread evenly over the days on which a trial is fair, each at another hour.

    The sensor must have had two weeks of readings, and it and its thermometer must read for the
    five days from then, and on the last day allowed.
    """
    sensor = sensors[0]
    own, warmth = (
        healthy.entries[name]["day"] for name in (sensor.id, sensor.temperature or sensor.id)
    )
    read = np.intersect1d(own, warmth)
    needed = [*range(STEP_DAYS + 1), allowed]
    fair = [day for day in read[_SETTLED_DAYS:] if np.isin(np.add(day, needed), read).all()]
    chosen = np.unique(
        np.linspace(0, len(fair) - 1, min(_MOST_DATES, len(fair))).round().astype(int)
    )
    return [(fair[index] + (turn * 0.37 + 0.1) % 1) * DAY for turn, index in enumerate(chosen)]


def with_movement(
    healthy: Replay,
    series: Mapping[str, Samples],
    sensors: Sequence[Sensor],
    at: float,
    size: float,
    is_step: bool = True,
) -> Replay:
    """The record, with a step of `size` in SI, or a ramp of that in 30 days, from `at`."""
    altered = dict(series)
    for sensor in sensors:
        raw = series[sensor.channels[0]]
        since = raw.times / NANOSECONDS - at
        shape = np.heaviside(since, 1) if is_step else np.maximum(since, 0) / (30 * DAY)
        per_reading = np.ptp(sensor.unzeroed(np.array([0.0, 1.0])))
        altered[sensor.channels[0]] = Samples(raw.times, raw.values + shape * size / per_reading)
    converter = Converter(healthy.bridge, Memory(altered))
    entries = {**healthy.entries, **{s.id: entries_between(converter, s) for s in sensors}}
    return Replay(healthy.bridge, Memory(altered), (), entries)


def is_found(replay: Replay, as_of: float) -> bool:
    """As a structural warning. A sensor alert does not count."""
    return any(c.status == "warning" for c in unexplained_checks(measure(replay.at(as_of))))


def _draw(found: Found, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 5.2), layout="constrained")
    for axes, curve in zip(figure.subplots(2, 3, sharey=True).ravel(), CURVES, strict=True):
        shares = [100 * np.mean(found[curve, size]) for size in curve.sizes]
        axes.plot(curve.sizes, shares, "o-")
        axes.set(
            xlabel=_title(curve).partition(": ")[2].capitalize(), ylim=(-4, 104), xlim=(0, None)
        )
        axes.set_title(curve.what, fontsize=10)
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel(f"Found within {STEP_DAYS} days, %")
    figure.axes[3].set_ylabel(f"Found within {RAMP_DAYS} days, %")
    figure.savefig(path, dpi=90)
