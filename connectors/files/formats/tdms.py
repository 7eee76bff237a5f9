"""National Instruments TDMS, through npTDMS. Its times are UTC."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from connectors.batch import Batch, Clock, Refusal
from connectors.files.options import setting
from connectors.files.reader import BATCH_CELLS, LoggerFile, check_width
from connectors.files.source import SourceFile
from connectors.files.text.dates import LAST_YEAR, Times
from connectors.files.text.headings import distinct, time_likeness
from connectors.files.text.timebases import TIME_UNITS, Start, counted, given_start
from twin.errors import InputError

_UNSET_BEFORE = np.datetime64("1905")  # LabVIEW writes its epoch, 1904, for no time


class _Timing(NamedTuple):
    """What the channels of one table share."""

    group: str
    length: int
    time_channel: str | None = None
    step: float | None = None
    offset: float = 0.0
    start: Start | None = None


def open_file(source: SourceFile) -> "TdmsFile | None":
    """Return the file as TDMS, or None if it is not."""
    if source.magic.startswith(b"TDSh"):
        raise InputError("is the index of a TDMS file; give the .tdms file itself")
    return TdmsFile(source) if source.magic.startswith(b"TDSm") else None


class TdmsFile(LoggerFile):
    def __init__(self, source: SourceFile) -> None:
        super().__init__(source, "TDMS")
        self._tables: dict[_Timing, dict[str, str]] = defaultdict(dict)  # our name: its name
        self._units: dict[str, str] = {}
        with self._opened() as file:
            found = [(group, c) for group in file.groups() for c in group.channels() if len(c)]
            check_width(len(found))
            uses = Counter(channel.name for _, channel in found)
            names = distinct(
                [c.name if uses[c.name] == 1 else f"{g.name}/{c.name}" for g, c in found]
            )
            clocks = {group.name: self._time_channel(group) for group in file.groups()}
            left = []
            for name, (group, channel) in zip(names, found, strict=True):
                if channel is clocks[group.name]:
                    continue
                if channel.dtype.kind not in "fiub":
                    left.append(name)
                    continue
                self._tables[self._timing(group, channel, clocks[group.name])][name] = channel.name
                if unit := str(channel.properties.get("unit_string", "")).strip():
                    self._units[name] = unit
        times = (
            t.time_channel or (f"every {t.step:g} s" if t.step else "none") for t in self._tables
        )
        self.understood = {"time": ", ".join(dict.fromkeys(times))}
        if left:
            self.understood["not_numbers"] = ", ".join(left)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        import nptdms
        from nptdms.log import log_manager

        log_manager.set_level(logging.CRITICAL)  # it writes to the terminal
        try:
            with self.source.path.open("rb") as stream, nptdms.TdmsFile.open(stream) as file:
                if file.file_status.incomplete_final_segment and not self.source.options.growing:
                    self.source.note("it was not closed properly; what is whole was read")
                yield file
        except InputError:
            raise
        except Exception as error:  # a damaged file makes npTDMS raise many unrelated types
            raise InputError(f"is a damaged TDMS file: {str(error)[:200]!r}") from None

    def _time_channel(self, group: Any) -> Any:
        wanted = (self.source.options.time_column or "").casefold()
        for channel in filter(len, group.channels()):
            timed = channel.dtype.kind == "M" or (
                channel.dtype.kind in "fiu" and time_likeness(channel.name) == 3
            )
            if channel.name.casefold() == wanted if wanted else timed:
                return channel
        return None

    def _timing(self, group: Any, channel: Any, clock: Any) -> _Timing:
        facts, start = channel.properties, given_start(self.source.options)
        began = facts.get("wf_start_time")
        if not start and isinstance(began, np.datetime64) and _is_real(np.array([began]))[0]:
            start = Start(int(began.astype("datetime64[ns]").astype(np.int64)), zoned=True)
        if clock is not None and len(clock) >= len(channel):
            return _Timing(group.name, len(channel), clock.name, start=start)
        if (step := float(facts.get("wf_increment", 0))) > 0:
            offset = float(facts.get("wf_start_offset", 0))
            return _Timing(group.name, len(channel), None, step, offset, start)
        advice = f"name their channel of times, as with {setting('time_column', 'Time')}"
        if start:
            raise InputError(f'the values in group "{group.name}" have no times; {advice}')
        self.source.note(f'the values in group "{group.name}" are only numbered; {advice}')
        return _Timing(group.name, len(channel))

    def _times(self, group: Any, timing: _Timing, first: int, count: int) -> tuple[Times, bool]:
        """And whether they are relative."""
        unit = TIME_UNITS["s"]
        if timing.time_channel is None:
            numbers = timing.offset + np.arange(first, first + count) * (timing.step or 1.0)
            return counted(numbers, unit, timing.start), timing.start is None
        channel = group[timing.time_channel]
        numbers = channel.read_data(first, count)
        if numbers.dtype.kind == "M":
            valid = _is_real(numbers)
            stamps = numbers.astype("datetime64[ns]").astype(np.int64)
            return Times(stamps, valid, np.ones(count, bool)), False
        stated = self.source.options.time_unit or channel.properties.get("unit_string")
        if stated not in TIME_UNITS:
            self.source.note(
                f'"{channel.name}" was read as seconds from the start; if it is not, give its '
                f"unit, as with {setting('time_unit', 'labview')}"
            )
        unit = TIME_UNITS.get(stated, unit)
        return counted(numbers.astype(float), unit, timing.start), not (unit.epoch or timing.start)

    def _read(self, resume: str | None) -> Iterator[Batch | Refusal]:
        total = sum(timing.length for timing in self._tables)
        done = 0
        with self._opened() as file:
            for timing, channels in self._tables.items():
                group, size = file[timing.group], max(BATCH_CELLS // len(channels), 1000)
                for first in range(0, timing.length, size):
                    count = min(size, timing.length - first)
                    values = {
                        n: _finite(group[c].read_data(first, count)) for n, c in channels.items()
                    }
                    times, relative = self._times(group, timing, first, count)
                    if any(len(each) != count for each in (times.stamps, *values.values())):
                        raise InputError("is a damaged TDMS file: a channel ends too soon")
                    if not times.valid.all():
                        self.source.note(
                            f'rows of "{timing.group}" with impossible times were left out'
                        )
                    clock: Clock = "relative" if relative else "utc" if times.zoned[0] else "local"
                    units = {name: self._units[name] for name in values if name in self._units}
                    done, self.rows = done + count, self.rows + int(times.valid.sum())
                    self.progress = done / total
                    if times.valid.any():
                        yield Batch(times.stamps, clock, values, units).rows(times.valid)


def _is_real(moments: np.ndarray) -> np.ndarray:
    return np.asarray((moments >= _UNSET_BEFORE) & (moments < np.datetime64(str(LAST_YEAR))))


def _finite(raw: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        values = np.asarray(raw, float)
    return np.where(np.isfinite(values), values, np.nan)
