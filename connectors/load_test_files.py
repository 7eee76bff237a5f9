"""A load-test file, and the logger file that it names."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from connectors.batch import Batch, Clock
from connectors.files import ReadOptions, open_logger_file
from connectors.sentinels import DEFAULT_SENTINELS, blank_sentinels
from connectors.toml_file import read_toml
from twin.arrays import Floats, Ints
from twin.bridge import Bridge
from twin.bridge.fields import choices
from twin.bridge.loggers import Logger, parse_logger_zone
from twin.errors import InputError
from twin.loadtests.description import Gauge, Load, LoadTest, parse_load_test, unit_size
from twin.loadtests.record import LoadTestRecord
from twin.reading_units import canonical_unit
from twin.sensing.clock import LoggerClock
from twin.times import local
from twin.units import DAY, NANOSECONDS

SIMULATED = "simulated"  # the column that marks the simulator's records


@dataclass
class LoggedColumns:
    clock: Clock = "relative"
    pieces: dict[str, list[tuple[Ints, Floats]]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def find(self, wanted: str) -> str:
        """A column by its name, or by the first word of it: "LWA_4" for "LWA_4 CH=45".

        Letter case counts only where it tells two columns apart.
        """
        for form in (str, str.casefold):
            whole = [name for name in self.pieces if form(name) == form(wanted)]
            begins = [name for name in self.pieces if form(name).startswith(form(f"{wanted} "))]
            if len(found := whole or begins) == 1:
                return found[0]
        raise InputError(f'has no channel "{wanted}"; {choices(wanted, self.pieces)}')

    def column(self, name: str) -> tuple[Ints, Floats]:
        stamps, values = zip(*self.pieces[name], strict=True)
        return np.concatenate(stamps), np.concatenate(values)


def read_load_test(
    path: Path, find_bridge: Callable[[str], Bridge] | None
) -> tuple[LoadTest, Bridge | None]:
    """Without `find_bridge`, the test is read for reduction alone."""
    document = read_toml(path)
    named = document.get("bridge")
    bridge = find_bridge(named) if find_bridge and isinstance(named, str) else None
    test = parse_load_test(document, bridge, str(path))
    return test, bridge and bridge.as_at(test.performed)


def record_path(test_path: Path, file: str) -> Path:
    return test_path.parent / file


def read_columns(path: Path, logger: Logger | None) -> LoggedColumns:
    if not path.is_file():
        raise InputError(f"the record {path} is not there; correct `file`, or copy the record in")
    keys = {each.name for each in fields(ReadOptions)} & Logger.model_fields.keys()
    file = open_logger_file(
        path, ReadOptions(**(logger.model_dump(include=keys) if logger else {}))
    )
    columns, unreadable = LoggedColumns(), 0
    for item in file.read():
        if isinstance(item, Batch):
            columns.clock = item.clock
            columns.units |= item.units
            for name, values in item.values.items():
                columns.pieces.setdefault(name, []).append((item.stamps, values))
        else:
            unreadable += 1
    columns.notes += [f"The record: {note}" for note in file.notes]
    if SIMULATED in columns.pieces:
        columns.notes.append("This record is simulated. It says nothing of any real structure.")
    if unreadable:
        columns.notes.append(f"{unreadable:,} of the record's rows could not be read.")
    if not columns.pieces:
        raise InputError(f"{path}: holds no readings")
    return columns


def read_record(test: LoadTest, path: Path, bridge: Bridge | None) -> LoadTestRecord:
    try:
        columns = read_columns(path, test.record)
    except InputError as error:
        raise InputError(_for_a_test_file(str(error))) from None
    columns.notes = [_for_a_test_file(note) for note in columns.notes]
    try:
        return assemble_record(test, columns, bridge)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _for_a_test_file(advice: str) -> str:
    """The reader's advice is worded for bridge files and flags."""
    return re.sub(r"under \[\[loggers\]\], or --[\w-]+ '[^']*'", "under [record]", advice)


def assemble_record(
    test: LoadTest, columns: LoggedColumns, bridge: Bridge | None
) -> LoadTestRecord:
    """Every channel in SI, at the times of the first."""
    notes = list(columns.notes)
    sentinels: tuple[float, ...] = DEFAULT_SENTINELS
    if test.record and test.record.missing is not None:
        sentinels = test.record.missing
    series: list[tuple[Ints, Floats]] = []

    def converted(entry: Load | Gauge, wanted: str, kind: str, zero: float = 0.0) -> Floats:
        name = columns.find(wanted)
        stamps, values = columns.column(name)
        values = blank_sentinels(np.where(np.isfinite(values), values, np.nan), sentinels)
        size = _unit(name, entry.reading, columns.units.get(name, ""), kind, notes)
        series.append((stamps, (values - zero) * size * entry.factor))
        return _at(series[0][0], *series[-1])

    loads = {
        index: converted(load, load.channel, load.kind, load.zero_reading or 0.0)
        for index, load in enumerate(test.loads)
        if load.channel
    }
    gauges = {g.id: converted(g, g.channel or g.id, g.type) for g in test.gauges}
    stamps = series[0][0]
    if len(stamps) < 3:
        raise InputError("holds fewer than three readings")
    steps = np.diff(stamps)
    if np.any(steps < 0):
        notes.append("The record's clock steps back, so its rows are taken in the order written.")
        steps = np.where(steps < 0, max(int(np.median(steps)), 0), steps)
    time = np.append(0, np.cumsum(steps)) / NANOSECONDS
    start = _start(test, columns.clock, stamps[:1], float(time[-1]), bridge, notes)
    return LoadTestRecord(start, time, loads, gauges, tuple(dict.fromkeys(notes)))


def _unit(name: str, declared: str | None, logged: str, kind: str, notes: list[str]) -> float:
    if declared is None:
        try:
            return unit_size(logged, "strain" if kind == "crack-strain" else kind)
        except InputError:
            raise InputError(f'gives no unit of {kind} for "{name}"; add `reading`') from None
    if (theirs := canonical_unit(logged)) and theirs != (canonical_unit(declared) or declared):
        notes.append(
            f"The record gives {name} in {theirs}, but the test file's {declared} is used."
        )
    return unit_size(declared, kind)


def _at(wanted: Ints, stamps: Ints, values: Floats) -> Floats:
    if np.array_equal(wanted, stamps):
        return values
    order = np.argsort(stamps, kind="stable")
    since, known = wanted - wanted[0], stamps[order] - wanted[0]
    return np.asarray(np.interp(since, known, values[order], left=np.nan, right=np.nan))


def _start(
    test: LoadTest,
    clock: Clock,
    first: Ints,
    length: float,
    bridge: Bridge | None,
    notes: list[str],
) -> float:
    """By the record's clock, unless it has none or is plainly wrong."""
    if clock == "relative":
        return test.performed
    zone: tzinfo = bridge.zone if bridge else UTC
    if test.record and test.record.timezone:
        zone = parse_logger_zone(test.record.timezone)
    start = float(LoggerClock(zone if clock == "local" else UTC).to_utc(first)[0]) / NANOSECONDS
    if start - DAY <= test.performed <= start + length + DAY:
        return start
    notes.append(
        f"The record starts at {local(start, zone)}, far from `performed`, which is used instead."
    )
    return test.performed
