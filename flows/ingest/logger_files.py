"""From logger files to the store."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from connectors.batch import Batch, Refusal
from connectors.files import LoggerFile, ReadOptions, open_logger_file
from connectors.sentinels import blank_sentinels
from connectors.store import Store, readings
from connectors.store.raw import refusals
from connectors.store.raw.sources import Arrival, named_logger, origin_of, readers_of
from connectors.store.raw.tally import Tally
from twin.bridge import MonitoredBridge
from twin.errors import InputError
from twin.sensing.plausibility import implausible, looks_like_fahrenheit

_LOGGER_OPTIONS = {each.name for each in fields(ReadOptions)} - {"growing"}
_REFUSALS_PER_WRITE = 1000


@dataclass(frozen=True)
class Imported:
    """What became of one file. What was read before an `error` stays stored."""

    path: Path
    tally: Tally = field(default_factory=Tally)
    notes: tuple[str, ...] = ()  # how the file was understood
    error: str | None = None


def import_files(
    store: Store,
    bridge: MonitoredBridge,
    paths: Iterable[Path],
    *,
    replace: bool = False,
    logger: str | None = None,
    options: Mapping[str, Any] | None = None,
    on_progress: Callable[[Path, float], None] | None = None,
) -> list[Imported]:
    """Store each file's readings; one that cannot be read does not stop the rest.

    `options` are keys of `ReadOptions`, and override the `[[loggers]]` entry. `on_progress` is
    told what share of a file is done.
    """
    known = [each.id for each in bridge.loggers] + [s.logger for s in bridge.sensors if s.logger]
    if logger and logger not in known and not named_logger(bridge, logger):
        raise InputError(
            f'{bridge.id} has no logger "{logger}"; its loggers are: '
            f"{', '.join(dict.fromkeys(known)) or 'none'}. Add a [[loggers]] entry"
        )
    return [
        FileImport(store, bridge, Path(path), logger, options, replace).run(on_progress)
        for path in paths
    ]


def logger_for(bridge: MonitoredBridge, name: str) -> str | None:
    """The entry whose `files` match a file's name, or its path below the bridge's inbox."""
    names = (name.lower(), name.lower().rpartition("/")[2])
    matching = [
        logger.id
        for logger in bridge.loggers
        if any(fnmatchcase(each, pattern.lower()) for pattern in logger.files for each in names)
    ]
    if len(matching) > 1:
        raise InputError(
            f'its name fits the `files` of both "{matching[0]}" and "{matching[1]}"; narrow one'
        )
    return matching[0] if matching else None


def open_as(
    bridge: MonitoredBridge, path: Path, logger: str | None, options: Mapping[str, Any]
) -> LoggerFile:
    """Open a file with the settings of its logger, which the file itself may have to name."""

    def settings(station: str | None) -> ReadOptions:
        entry = origin_of(bridge, Arrival(logger or "", station or "", "utc")).logger
        stated = entry.model_dump(include=_LOGGER_OPTIONS, exclude_none=True)
        return ReadOptions(**stated | dict(options))

    file = open_logger_file(path, settings(None))
    if settings(file.station) != settings(None):
        return open_logger_file(path, settings(file.station))
    return file


class FileImport:
    """Each batch is one transaction, so memory stays flat and other writers get their turn."""

    def __init__(
        self,
        store: Store,
        bridge: MonitoredBridge,
        path: Path,
        logger: str | None = None,
        options: Mapping[str, Any] | None = None,
        replace: bool = False,
    ) -> None:
        self.store, self.bridge, self.path = store, bridge, path
        self.logger, self.options, self.replace = logger, dict(options or {}), replace
        self.name = path.name  # that `files` patterns are matched with
        self.source = str(path.absolute())
        self.bookmark: str | None = None  # where to resume; after `run`, where it ended
        self.tally = Tally()
        self._row_order: readings.Progress = {}
        self._refused: list[Refusal] = []
        self._doubts = _Doubts(bridge)

    def run(self, on_progress: Callable[[Path, float], None] | None = None) -> Imported:
        error = None
        notes: list[str] = []
        try:
            self.logger = self.logger or logger_for(self.bridge, self.name)
            file = open_as(self.bridge, self.path, self.logger, self.options)
            items = file.read(self.bookmark)
            with ThreadPoolExecutor(1, "reading") as reader:  # reads on while a batch is stored
                ahead = reader.submit(next, items, None)
                while (item := ahead.result()) is not None:
                    progress, ahead = file.progress, reader.submit(next, items, None)
                    if isinstance(item, Batch):
                        self.add(item)
                    else:
                        self._refuse(item)
                    if on_progress:
                        on_progress(self.path, progress)
            notes, self.bookmark = file.notes, file.bookmark
        except InputError as problem:
            error = str(problem)
        self._set_aside()
        if error and not error.startswith(str(self.path)):
            error = f"{self.path}: {error}"
        tally = Tally(warnings=tuple(self._doubts.warnings())) + self.tally
        return Imported(self.path, tally, tuple(notes), error)

    def add(self, batch: Batch, *, replace: bool = False) -> None:
        with self.store.write() as connection:
            self.tally += readings.add_batch(
                connection,
                self.bridge,
                batch,
                logger=self.logger,
                source=self.source,
                replace=replace or self.replace,
                progress=None if replace else self._row_order,
            )
        self._doubts.look_at(batch, self.logger)

    def _refuse(self, refusal: Refusal) -> None:
        first = () if self.tally.refused else (f"line {refusal.line}: {refusal.reason}",)
        self.tally += Tally(refused=1, warnings=first if refusal.line else ())
        self._refused.append(refusal)
        if len(self._refused) >= _REFUSALS_PER_WRITE:
            self._set_aside()

    def _set_aside(self) -> None:
        if not self._refused:
            return
        settings = {key: value for key, value in self.options.items() if key in _LOGGER_OPTIONS}
        with self.store.write() as connection:
            refusals.set_aside(
                connection,
                self._refused,
                bridge_id=self.bridge.id,
                source=self.source,
                kind="row",
                settings=settings | {"logger": self.logger or ""},
            )
        self._refused = []


class _Doubts:
    """Readings that are stored like any other, but that the user should hear about."""

    def __init__(self, bridge: MonitoredBridge) -> None:
        self.bridge = bridge
        self.counts: Counter[str] = Counter()
        self.examples: dict[str, float] = {}
        self.fahrenheit: dict[str, None] = {}

    def look_at(self, batch: Batch, logger: str | None) -> None:
        origin = origin_of(self.bridge, Arrival(logger or "", batch.station or "", batch.clock))
        for column, sensors in readers_of(self.bridge, origin, batch.values).items():
            values = blank_sentinels(batch.values[column], origin.sentinels)
            values = values[np.isfinite(values)]
            for sensor in sensors:
                if looks_like_fahrenheit(sensor, values):
                    self.fahrenheit[sensor.id] = None
                if (odd := implausible(sensor, values)).size:
                    self.counts[sensor.id] += odd.size
                    self.examples.setdefault(sensor.id, float(odd[0]))

    def warnings(self) -> Iterator[str]:
        for name in self.fahrenheit:
            yield (
                f'sensor "{name}": its readings are implausible in °C and look like °F; '
                'if they are, set reading = "degF"'
            )
        for name, count in self.counts.items():
            if name not in self.fahrenheit:
                yield (
                    f'sensor "{name}": {count:,} implausible readings, such as '
                    f"{self.examples[name]:g} {self.bridge.sensor(name).reading}; check its "
                    "`reading` and factors, or list the value as `missing` under [[loggers]]"
                )
