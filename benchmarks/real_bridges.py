"""The real records beside the project: a bridge file for each, and the faults known to be in them.

The files say only what each column is. They hold no zero, exclusion or threshold.
"""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.result import Unavailable

RECORDS = Path(__file__).parents[2] / "shared" / "records"
NANSHA, NANSANHUAN = ("dgl", "lge", "ms", "qh", "xlh"), ("3r", "5l")
Entry = dict[str, str]


class RealBridge(NamedTuple):
    id: str
    record: str  # which another mapping of the same columns shares
    text: str  # of its bridge file
    files: tuple[Path, ...]


class KnownFault(NamedTuple):
    """Model-labelled, from plots. The patterns match a sensor's id and an alert's words."""

    what: str
    records: tuple[str, ...]
    sensors: str
    words: str
    start: str = ""  # ISO dates, between which its alert must be active
    until: str = "9999"


_OHMS = tuple(name for name in NANSHA if name != "qh")  # whose thermistors never sent them
KNOWN_FAULTS = (
    KnownFault("Thermistors send ohms", _OHMS, r"YB-\d_temperature", "ohms", until="2026-01-13"),
    KnownFault("Bearings are re-zeroed", NANSHA, r"LX-\d", "jumped|spikes", until="2026-01-13"),
    KnownFault("Nine silent days", NANSHA, "", "nothing has come", "2026-02-20", "2026-03-04"),
    KnownFault("Broken air sensor", ("ms",), "WSD", "beyond what"),
    KnownFault("No February", NANSANHUAN, "", "nothing has come", "2024-02-01", "2024-02-29"),
    KnownFault("No temperatures", NANSANHUAN, r"T\d\w-", "nothing has", "2024-04-01", "2024-05-31"),
    KnownFault("Gauge 7 never reads", ("3r",), r"[ST]3R-7\b", "never sent"),
    *(
        KnownFault(f"Thermistor {n} drags its strain", ("5l",), rf"[ST]5L-{n}\b", f"spoils S5L-{n}")
        for n in (4, 7, 9)
    ),
    KnownFault("Wire 5 flips", ("5l",), r"S5L-5\b", "flips"),
    KnownFault("Wire 11 drops out", ("5l",), r"S5L-11\b", "nothing has come|spikes"),
    KnownFault("Wire 14 bursts", ("5l",), r"S5L-14\b", "bursts"),
    KnownFault("Two gauges read 0", ("beast",), r"D_H7_L[24]_T_L\b", "exactly zero"),
)


def real_bridges() -> Iterator[RealBridge]:
    """Each record, with every column that is a measurement of its own."""
    if not RECORDS.is_dir():
        raise Unavailable("the folder shared/records is not beside this checkout")
    yield from map(nansha, NANSHA)
    yield from map(nansanhuan, NANSANHUAN)
    yield beast()
    yield nibelungen()


def other_mappings() -> Iterator[RealBridge]:
    """The same records as another engineer might describe them."""
    yield from (nansha(name, from_frequency=True) for name in NANSHA)
    yield from (nansanhuan(name, as_strain=True) for name in NANSANHUAN)


def nansha(name: str, from_frequency: bool = False) -> RealBridge:
    path, entries = RECORDS / "nansha" / f"{name}.csv", []
    wire = {"type": "vibrating-wire", "reading": "microstrain", "temperature_corrected": "true"}
    by_ending = {"frequency": {"type": "vibrating-wire", "reading": "Hz", "gauge_factor": "2.1"}}
    by_ending = by_ending if from_frequency else {"strain": wire}
    by_ending["humidity"] = {"type": "humidity", "reading": "%"}
    by_ending["xAxisAngle"] = by_ending["yAxisAngle"] = {"type": "tiltmeter", "reading": "deg"}
    for column in _columns(path):
        instrument, ending = column.rsplit("_", 1)
        if ending in by_ending:
            entry = by_ending[ending] | {"temperature": f"{instrument}_temperature"}
        elif ending == "temperature":
            kind = "air-temperature" if "WSD" in instrument else "thermistor"
            entry = {"type": kind, "reading": "degC"}
        elif ending == "beamPierRelativeDisplacement":
            entry = {"type": "displacement", "reading": "mm"}
        else:
            continue
        entries.append({"id": column} | entry)
    return _alone(f"{name}-hz" if from_frequency else name, name, "Asia/Shanghai", entries, path)


def nansanhuan(name: str, as_strain: bool = False) -> RealBridge:
    path, entries = RECORDS / "nansanhuan" / f"{name}.csv", []
    gauge = {"type": "crackmeter", "gauge_length": "150 mm"}
    if as_strain:
        gauge = {"type": "vibrating-wire", "temperature_corrected": "true"}
    for column in _columns(path):
        entry = gauge | {"reading": "microstrain", "temperature": f"T{column[1:]}"}
        thermistor = {"type": "thermistor", "reading": "degC"}
        entries.append({"id": column} | (thermistor if column.startswith("T") else entry))
    return _alone(f"{name}-strain" if as_strain else name, name, "Asia/Shanghai", entries, path)


def beast() -> RealBridge:
    """Its own file, and a table of the columns that the twin has no place for."""
    files = tuple(sorted((RECORDS / "beast").glob("*.dat")))
    described, columns = (RECORDS / "beast" / "beast.toml").read_text(), _columns(files[0], 1)
    entries = []
    for column in columns[1:]:
        name = column.removesuffix("_Avg")
        if f'"{column}"' in described or name.endswith("_Temp"):
            continue
        entry = {
            "type": "other",
            "reading": "as logged",
        }  # the displacements' unit is not published
        if f"{name}_Temp_Avg" in columns:
            entry = {"type": "vibrating-wire", "reading": "microstrain"}
            entry |= {"temperature_channel": f"{name}_Temp_Avg", "temperature_reading": "degF"}
        entries.append({"id": name, "channel": column, "place": name} | entry)
    return RealBridge("beast", "beast", _table(entries) + described, files)


def nibelungen() -> RealBridge:
    path = RECORDS / "nibelungen-temperatures.csv"
    air, concrete = ({"type": t, "reading": "degC"} for t in ("air-temperature", "thermocouple"))
    kinds = [air, {"type": "other", "reading": "W/m2"}, air, *[concrete] * 4]
    entries = [{"id": column} | kind for column, kind in zip(_columns(path), kinds, strict=True)]
    return _alone("nibelungen", "nibelungen", "Europe/Berlin", entries, path)


def _columns(path: Path, line: int = 0) -> list[str]:
    with path.open(encoding="utf-8") as file:
        headings = [next(csv.reader(file)) for _ in range(line + 1)]
    return headings[-1][1:]


def _alone(bridge_id: str, record: str, zone: str, entries: list[Entry], path: Path) -> RealBridge:
    text = f'format = 1\nid = "{bridge_id}"\ntimezone = "{zone}"\n{_table(entries)}'
    return RealBridge(bridge_id, record, text, (path,))


def _table(entries: list[Entry]) -> str:
    text = io.StringIO()
    keys = list(dict.fromkeys(key for entry in entries for key in entry))
    writer = csv.DictWriter(text, keys, lineterminator="\n")
    writer.writeheader()
    writer.writerows(entries)
    return f'sensor_table = """\n{text.getvalue()}"""\n'
