"""The simulated record of a load test, with the faults that real ones have."""

import csv
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from connectors.atomic import replacing
from connectors.load_test_files import SIMULATED, read_load_test, record_path
from connectors.simulator.chance import Chance
from twin.analysis.factors import Ensemble
from twin.arrays import Floats
from twin.bridge import Bridge
from twin.errors import InputError
from twin.loadtests import loading
from twin.loadtests.description import Gauge, Load, LoadTest, unit_size
from twin.loadtests.loading import PointLoad
from twin.loadtests.model import BridgeUnderTest, LineUnderTest
from twin.loadtests.record import LoadTestRecord
from twin.loadtests.sharing import expected_shares
from twin.sections.layered import LayeredSection
from twin.times import iso

_INTERVAL, _REST, _RAMP, _HOLD = 0.5, 90.0, 30.0, 30.0  # s
_LEVELS = (0.25, 0.5, 0.75, 1.0)
_CRACK_GAUGE = 0.075  # m
_GAIN = 0.004  # standard deviation of each channel's calibration
# For each kind of channel: its noise, and its drift per kelvin.
_INSTRUMENTS = {
    "load": (150.0, 0.0),
    "position": (0.005, 0.0),
    "deflection": (5e-6, 15e-6),
    "strain": (0.8e-6, 2e-6),
    "crack-strain": (1.5e-6, 2e-6),
    "tendon-force": (20.0, 15.0),
    "temperature": (0.03, 1.0),
}


def write_simulated_test(
    bridge: Bridge, test_path: Path, seed: int, truth: Ensemble | None = None
) -> Path:
    """Write the CSV record that the test file names, and return its path.

    It replaces an earlier simulated record, but no other file.
    """
    test, _ = read_load_test(test_path, lambda _: bridge)
    record = simulate_test(bridge, test, seed, truth)
    columns: dict[str, Floats] = {}
    for index, values in record.loads.items():
        load = test.loads[index]
        columns[load.channel or ""] = _as_logged(load, load.kind, values) + (load.zero_reading or 0)
    for gauge in test.gauges:
        columns[gauge.channel or gauge.id] = _as_logged(gauge, gauge.type, record.gauges[gauge.id])
    columns[SIMULATED] = np.ones(len(record.time))
    path = record_path(test_path, test.file)
    try:
        if path.exists() and not _is_simulated(path):
            raise InputError(
                f"{path} may be a real record, so it is kept; move it, or change `file`"
            )
        with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["time", *columns])
            for second, *row in zip(record.time, *columns.values(), strict=True):
                cells = ("" if np.isnan(value) else f"{value:.7g}" for value in row)
                writer.writerow([iso(record.start + second), *cells])
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return path


def _is_simulated(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(1 << 16).rstrip().endswith(f",{SIMULATED}".encode())


def _as_logged(entry: Load | Gauge, kind: str, values: Floats) -> Floats:
    if entry.reading is None:
        name = entry.id if isinstance(entry, Gauge) else entry.channel
        raise InputError(f'a simulated record states no units; give "{name}" a `reading`')
    return values / unit_size(entry.reading, kind) / entry.factor


def simulate_test(
    bridge: Bridge,
    test: LoadTest,
    seed: int,
    truth: Ensemble | None = None,
    *,
    cycles: int = 2,
    shares: Floats | None = None,
) -> LoadTestRecord:
    """Jacks load in four held steps, `cycles` times; trucks go where the file says.

    The jacks go 60% beyond reopening a crack, 25% beyond making one, and otherwise stop short of
    decompression. `shares` (lines, loads) are the true ones; by default, those expected.
    """
    generator = Chance(seed, "load test", test.id).generator()
    shares = expected_shares(bridge, test).values if shares is None else shares
    structure = _Structure(BridgeUnderTest(bridge, test, truth), shares, generator)
    time, channels = _programme(bridge, test, cycles)
    peak = structure.jack_peak(_points(bridge, test, time, channels))
    channels = {i: v * (1.0 if test.loads[i].axles else peak) for i, v in channels.items()}
    points = _points(bridge, test, time, channels)
    warming = generator.uniform(-2.5, 2.5) * np.sin(time / time[-1] + generator.uniform(-0.5, 0.5))

    def logged(kind: str, values: Floats) -> Floats:
        noise, per_kelvin = _INSTRUMENTS[kind]
        if kind != "position":
            values = values * generator.normal(1, _GAIN) + generator.normal(0, 10 * noise)
        drift = per_kelvin * (1.0 if kind == "temperature" else generator.normal()) * warming
        values = values + drift + generator.normal(0, noise, len(time))
        spikes = generator.integers(0, len(time), generator.poisson(1.5))
        values[spikes] += generator.normal(0, 2 * np.nanmax(np.abs(values)), len(spikes))
        for start in generator.integers(0, len(time), generator.poisson(0.5)):
            values[start : start + generator.integers(1, 12)] = np.nan
        return np.asarray(values)

    shared: dict[str | None, Floats] = {}  # two jacks may be read by one load cell
    loads = {
        index: shared.setdefault(load.channel, logged(load.kind, channels[index] / load.factor))
        * load.factor
        for index, load in enumerate(test.loads)
        if index in channels
    }
    gauges = {g.id: logged(g.type, structure.reading(g, points)) for g in test.gauges}
    return LoadTestRecord(test.performed, time, loads, gauges)


def _programme(bridge: Bridge, test: LoadTest, cycles: int) -> tuple[Floats, dict[int, Floats]]:
    """The times, and each load's channel: a truck's position, or a jack's part of its peak."""
    knots = [(0.0, 0.0), (_REST, 0.0)]
    for _ in range(cycles):
        for level, hold in [*((level, _HOLD) for level in _LEVELS), (0.0, _REST)]:
            reached = knots[-1][0] + _RAMP * (1 if level else 2)
            knots += [(reached, level), (reached + hold, level)]
    moments = [m for load in test.loads for s in load.stops for m in (s.start, s.until)]
    moments += [mark.at for load in test.loads for mark in load.marks]
    end = max((m.since(test.performed) + _REST for m in moments), default=knots[-1][0])
    time = np.arange(0, end + _INTERVAL, _INTERVAL)
    channels = {}
    for index, load in enumerate(test.loads):
        if load.channel and load.axles:
            clear = sum(load.spacings) + 1.0
            ends = (-1.0, bridge.length + clear)
            ends = ends if load.direction == "forward" else (bridge.length + 1.0, -clear)
            channels[index] = np.interp(time, (_REST, end - _REST), ends)
        elif load.channel:
            channels[index] = np.interp(time, *np.transpose(knots)) * abs(load.factor)
    return time, channels


def _points(
    bridge: Bridge, test: LoadTest, time: Floats, channels: dict[int, Floats]
) -> list[PointLoad]:
    points = []
    for index, load in enumerate(test.loads):
        if load.axles:
            place = channels.get(index)
            axles = loading.axles(index, load, test.performed, time, place, bridge.length)
            points += [_driven_between_stops(axle, time) for axle in axles]
        else:
            points.append(loading.jack(index, load, channels[index]))
    return points


def _driven_between_stops(axle: PointLoad, time: Floats) -> PointLoad:
    known = np.isfinite(axle.x)
    return PointLoad(
        axle.load, *(np.interp(time, time[known], v[known]) for v in (axle.x, axle.force))
    )


@dataclass
class _Crack:
    """A section that takes no tension, relieving a wedge of concrete on each side as it opens."""

    model: LineUnderTest
    x: float
    strength: float  # 0 if it is there before the test
    debonded: float  # the length over which the steel has slipped, which opens with it
    reach: float  # the longest stretch that it can relieve before bond brings the tension back

    def __post_init__(self) -> None:
        self.station = self.model.station(self.x)
        self.section = self.model.section(self.station)
        self.sustained = float(self.model.stress_at_rest(0.0)[self.station])

    def opening(self, moment: Floats) -> tuple[Floats, Floats]:
        """Its width at the soffit and its depth, under the test's moment at each reading."""
        model, girder = self.model, self.section.girder
        moved = float((model.moved_weight @ model.response.moment)[self.station])
        levels = np.linspace(0, max(float(moment.max()), 1.0), 200)
        change = LayeredSection(self.section).strain_change(levels + moved)
        soffit = girder.bottom_stress / girder.modulus + change.soffit
        locked_in = (girder.bottom_stress - girder.top_stress) / girder.modulus / girder.outline.top
        stretch = np.maximum(soffit, 0)
        gradient = np.maximum(change.curvature + locked_in, stretch / girder.outline.top + 1e-12)
        depth = stretch / gradient
        width = stretch * (self.reach * np.tanh(2 * depth / self.reach) + self.debonded)
        per_moment = self.section.transformed().stress(1.0, 0.0)
        formed = np.maximum.accumulate(self.sustained + moment * per_moment) >= self.strength
        return np.interp(moment, levels, width) * formed, np.interp(moment, levels, depth)


@dataclass
class _Structure:
    twin: BridgeUnderTest
    shares: Floats
    generator: np.random.Generator
    cracks: list[_Crack] = field(init=False, default_factory=list)

    def __post_init__(self) -> None:
        test = self.twin.test
        places = {(g.line, g.x or 0.0): 0.0 for g in test.gauges if g.type == "crack-strain"}
        if new := test.cracking:
            model = self.twin.line(new.line)
            places[new.line, new.x] = new.modulus_of_rupture or model.rupture[model.station(new.x)]
        for (line, x), strength in places.items():
            debonded, reach = self.generator.uniform((0, 0.2), (0.1, 0.5))
            self.cracks.append(_Crack(self.twin.line(line), x, strength, debonded, reach))
        self.supports = test.support_positions(self.twin.bridge)
        self.bearing_stiffness = self.generator.uniform(2e8, 8e8, len(self.supports))  # N/m

    def effect(self, model: LineUnderTest, influence: Floats, points: list[PointLoad]) -> Floats:
        line = self.twin.bridge.girder.lines.index(model.name)
        return model.effect(influence, points, self.shares[line])

    def jack_peak(self, points: list[PointLoad]) -> float:
        """`points` are those of a peak of one newton."""
        if self.twin.test.has_trucks:
            return 1e5
        peaks = []
        for crack in self.cracks:
            stress = self.effect(crack.model, crack.model.stress(crack.x, 0.0), points).max()
            if stress > 0 and crack.strength > crack.sustained:
                beyond = 1.25 if crack.strength else 1.6
                peaks.append(beyond * (crack.strength - crack.sustained) / stress)
        for line in () if peaks else self.twin.bridge.girder.lines:
            model = self.twin.line(line)
            per_load = model.response.stress("girder", 0.0).T
            live = np.array([self.effect(model, column, points).max() for column in per_load])
            if np.nanmax(live) > 0:
                reserve = max(-model.stress_at_rest(0.0)[np.nanargmax(live)], 2e6)
                peaks.append(0.8 * reserve / np.nanmax(live))
        return float(min(peaks, default=1e5))

    def reading(self, gauge: Gauge, points: list[PointLoad]) -> Floats:
        if gauge.type == "temperature":
            return np.full(len(points[0].x), 20.0)
        model = self.twin.line(gauge.line)
        value = self.effect(model, model.gauge_influence(gauge), points)
        if gauge.type == "tendon-force":
            tendon = next(each for each in model.bridge.tendons if each.id == gauge.tendon)
            stress = np.nanmean(model.now(model.history.mean_stress("tendon", tendon.id)))
            return np.asarray(value + stress * tendon.area * gauge.strands)
        for crack in (crack for crack in self.cracks if crack.model is model):
            moments = model.response.moment[:, crack.station]
            width, depth = crack.opening(self.effect(model, moments, points))
            rotation = width / np.maximum(depth, 0.05)
            if gauge.type == "deflection":
                value = value + rotation * moments[model.station(gauge.x)]  # by reciprocity
            elif gauge.type == "crack-strain" and model.station(gauge.x) == crack.station:
                tapered = np.maximum(1 - (gauge.height or 0.0) / np.maximum(depth, 1e-9), 0)
                value = value + width * tapered / _CRACK_GAUGE
        if gauge.type == "crack-strain" and gauge.reading in ("mm", "in", "um", "cm", "m"):
            return value * _CRACK_GAUGE
        return value + (self._settlement(model, gauge, points) if gauge.type == "deflection" else 0)

    def _settlement(self, model: LineUnderTest, gauge: Gauge, points: list[PointLoad]) -> Floats:
        """Elastomeric pads stiffen as they squash."""
        total = np.zeros(len(points[0].x))
        for unit, stiffness in zip(np.eye(len(self.supports)), self.bearing_stiffness, strict=True):
            reaction = self.effect(model, np.interp(model.x, self.supports, unit), points)
            squash = 2e5 * np.arcsinh(reaction / 2e5) / stiffness
            total += np.interp(gauge.x or 0.0, self.supports, unit) * squash
        return total
