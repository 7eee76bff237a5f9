"""The same statistics of wander, on simulated vibrating wires and on the real ones at Nansha."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.population import Document, bridge_document
from benchmarks.result import Row
from connectors.simulator.feed import Feed, first_reading
from twin.bridge import parse_monitored
from twin.bridge.sensors import VibratingWire
from twin.sensing.statistics import scatter
from twin.units import DAY, MICROSTRAIN, YEAR

NANSHA = Path(__file__).parents[2] / "shared" / "records" / "nansha"
_COMMISSIONED, _DAYS, _STEP = "2026-01-13", 65, 600.0  # the real records' start, length and step
_LAGS = (3, 12, 72)  # hours
_HUMIDITY_LAGS = (24, 120)

NOISE = "Noise from one reading to the next"
DAILY = "Standard deviation of the daily mean"
LAGGED = "The same, with temperature lagged by 3, 12 and 72 hours"
HUMID = "The same, with humidity too"
NEXT_DAY = "Correlation from one day to the next"
BETWEEN = "Correlation between gauges"
SHIFT = "Greatest shift of three days against the week before"
TREND = "Trend in 30 days, without its sign"


@dataclass(frozen=True)
class Readings:
    """One bridge's, in microstrain, °C and %. The two tables have the same columns."""

    strains: pd.DataFrame
    temperatures: pd.DataFrame
    humidity: pd.Series | None


def nansha() -> Iterator[Readings]:
    for path in sorted(NANSHA.glob("*.csv")):
        table = pd.read_csv(path, index_col=0, parse_dates=True)[_COMMISSIONED:]
        gauges = [name.removesuffix("_strain") for name in table.filter(like="_strain").columns]
        strains, temperatures = (
            table[[f"{gauge}_{what}" for gauge in gauges]].set_axis(gauges, axis=1)
            for what in ("strain", "temperature")
        )
        humidity = table.filter(like="_humidity").iloc[:, 0]
        is_sound = table.filter(like="WSD").max().max() <= 100
        yield Readings(strains, temperatures, humidity if is_sound else None)


def _on_the_surface() -> Document:
    """A file of sensors alone, with four wires and their thermistors."""
    sensors = []
    for name in "ABCD":
        wire = {"type": "vibrating-wire", "reading": "microstrain", "temperature": f"T{name}"}
        sensors += [wire | {"id": name}, {"id": f"T{name}", "type": "thermistor", "reading": "C"}]
    return {"format": 1, "id": "surface", "sensors": sensors}


def simulated(seeds: Iterable[int], embedded: bool) -> Iterator[Readings]:
    """Bridges with a hygrometer, in their tenth year. The accuracy benchmark's are `embedded`."""
    for seed in seeds:
        document = bridge_document(seed) if embedded else _on_the_surface()
        document["sensors"].append({"id": "RH", "type": "humidity", "reading": "%"})
        bridge = parse_monitored(document)
        start = first_reading(bridge) + YEAR * np.random.default_rng(seed).uniform(9, 10)
        times = start // DAY * DAY + np.arange(0, _DAYS * DAY, _STEP)
        readings = Feed(bridge, seed).readings(times)
        table = pd.DataFrame(readings, pd.to_datetime(times, unit="s"))
        wires = bridge.sensors_of(VibratingWire)
        temperatures = pd.DataFrame({wire.id: table[wire.temperature] for wire in wires})
        strains = pd.DataFrame(
            {
                wire.id: wire.unzeroed(readings[wire.id])
                + (bridge.thermal_correction(wire) or 0.0) * temperatures[wire.id]
                for wire in wires
            }
        )
        yield Readings(strains / MICROSTRAIN, temperatures, table["RH"])


def statistics(bridges: Iterable[Readings]) -> dict[str, list[float]]:
    """By statistic, each gauge's value, after regression on its thermistor and a straight line."""
    names = (NOISE, DAILY, LAGGED, HUMID, NEXT_DAY, BETWEEN, SHIFT, TREND)
    found: dict[str, list[float]] = {name: [] for name in names}
    for bridge in bridges:
        wanders = []
        for gauge, readings in bridge.strains.items():
            strain, temperature = _hourly(readings), _hourly(bridge.temperatures[gauge])
            daily, trend = _left_over(strain, [temperature])
            inputs = [temperature, *_lagged(temperature, _LAGS)]
            shifts = daily.rolling(3).mean() - daily.rolling(7).mean().shift(3)
            found[NOISE].append(scatter(np.diff(readings, 2)) / np.sqrt(6))
            found[DAILY].append(daily.std())
            found[LAGGED].append(_left_over(strain, inputs)[0].std())
            if bridge.humidity is not None:
                inputs += _lagged(_hourly(bridge.humidity), _HUMIDITY_LAGS)
                found[HUMID].append(_left_over(strain, inputs)[0].std())
            found[NEXT_DAY].append(daily.autocorr())
            found[SHIFT].append(shifts.abs().max())
            found[TREND].append(abs(trend))
            wanders.append(daily)
        found[BETWEEN].append(np.median([a.corr(b) for a, b in combinations(wanders, 2)]))
    return found


def _hourly(readings: pd.Series) -> pd.Series:
    return readings.resample("1h").median()


def _lagged(hourly: pd.Series, lags: Iterable[int]) -> list[pd.Series]:
    return [hourly.ewm(alpha=1 - np.exp(-1 / lag)).mean() for lag in lags]


def _left_over(strain: pd.Series, inputs: list[pd.Series]) -> tuple[pd.Series, float]:
    """The daily means of what the inputs and a straight line leave, and its rise in 30 days."""
    months = np.arange(len(strain)) / (30 * 24)
    design = np.column_stack([months, np.ones(len(strain)), *inputs])
    usable = np.isfinite(design).all(axis=1) & strain.notna()
    coefficients = np.linalg.lstsq(design[usable], strain[usable], rcond=None)[0]
    days = (strain - design @ coefficients).resample("1D")
    return days.mean().where(days.count() >= 18), float(coefficients[0])


def _told(values: list[float]) -> str:
    low, middle, high = np.percentile(values, [10, 50, 90])
    return f"{middle:.2f} ({low:.2f} to {high:.2f})"


def run() -> Iterator[Row]:
    """Medians over gauges, with the 10th and 90th percentiles, in microstrain."""
    real = statistics(nansha())
    for where, embedded in (("in a twin", True), ("with no twin", False)):
        for name, values in statistics(simulated(range(1000, 1030), embedded)).items():
            peer = f"{_told(real[name])} at Nansha" if real[name] else ""
            yield Row(f"{name}, {where}", _told(values), peer)
