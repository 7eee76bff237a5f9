"""Campbell Scientific TOB1: five lines of text, then binary records of one size."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from connectors.batch import Batch, Refusal
from connectors.files.reader import LoggerFile, check_width
from connectors.files.source import BLOCK_SIZE, MAX_LINE, SourceFile
from connectors.files.text.cells import split
from connectors.files.text.headings import distinct
from connectors.files.text.layout import RECORD_NUMBERS
from twin.arrays import Floats
from twin.errors import InputError
from twin.units import NANOSECONDS

_EPOCH = 631_152_000  # 1990-01-01, in seconds since 1970
_NUMBERS = {
    "IEEE4": "<f4", "IEEE4L": "<f4", "IEEE4B": ">f4", "IEEE8": "<f8", "IEEE8L": "<f8",
    "IEEE8B": ">f8", "FP2": ">u2", "ULONG": "<u4", "LONG": "<i4", "USHORT": "<u2", "SHORT": "<i2",
    "UINT2": ">u2", "INT2": ">i2", "UINT4": ">u4", "INT4": ">i4", "BOOL": "u1", "BOOL2": "u2",
    "BOOL4": "u4",
}  # fmt: skip
_OTHER_SIZES = {"SECNANO": 8, "NSEC": 8, "BOOL8": 1}
_FP2_LARGEST = 7999


def open_file(source: SourceFile) -> "Tob1File | None":
    """Return the file as TOB1, or None if it is not."""
    if re.match(rb'"TOB[23]",', source.magic):
        raise InputError(
            "is a Campbell card file (TOB2 or TOB3); CardConvert makes TOB1 or TOA5 of it"
        )
    return Tob1File(source) if source.magic.startswith(b'"TOB1",') else None


def _stored_as(kind: str) -> str:
    if kind in _NUMBERS:
        return _NUMBERS[kind]
    text = re.fullmatch(r"ASCII\(([0-9]{1,5})\)", kind)
    if not text and kind not in _OTHER_SIZES:
        raise InputError(
            f"has a field of type {kind[:20]!r}, which cannot be read; export TOA5 instead"
        )
    return f"V{text[1] if text else _OTHER_SIZES[kind]}"


def _decoded(raw: NDArray[Any], kind: str) -> Floats:
    if kind.startswith("BOOL"):
        return np.where(raw != 0, -1.0, 0.0)  # true is -1, as in TOA5
    if kind == "FP2":  # a sign, two bits for the decimal places, and thirteen for the digits
        digits = raw & 0x1FFF
        size = digits / 10.0 ** ((raw >> 13) & 3)
        return np.where(digits > _FP2_LARGEST, np.nan, np.where(raw >> 15, -size, size))
    with np.errstate(invalid="ignore"):
        values = raw.astype(float)
    return np.where(np.isfinite(values), values, np.nan)


class Tob1File(LoggerFile):
    def __init__(self, source: SourceFile) -> None:
        with source.path.open("rb") as file:
            lines = [file.readline(MAX_LINE) for _ in range(5)]
        if not all(line.endswith(b"\n") for line in lines):
            raise InputError("ends within the five lines of its TOB1 header")
        station, names, units, _, kinds = (split(_text(line), ",") for line in lines)
        super().__init__(source, "TOB1", [*station, ""][1] or None)
        check_width(len(names))
        if not len(names) == len(units) == len(kinds):
            raise InputError("has a TOB1 header whose lines differ in their numbers of fields")
        kinds = [kind.upper() for kind in kinds]
        self._header, self._names = b"".join(lines), distinct(names)
        self._record = np.dtype(list(zip(self._names, map(_stored_as, kinds), strict=True)))
        kind_of = dict(zip(self._names, kinds, strict=True))
        self._clock = [name for name in ("SECONDS", "NANOSECONDS") if name in kind_of]
        if "SECONDS" not in self._clock or any("LONG" not in kind_of[name] for name in self._clock):
            raise InputError(
                "is a TOB1 file without times; collect it with its timestamps included"
            )
        if self._record.itemsize > MAX_LINE:
            raise InputError(f"has records longer than the limit of {MAX_LINE:,} bytes")
        fields = [name for name in self._names if name not in (*self._clock, *RECORD_NUMBERS)]
        self._kinds = {name: kind_of[name] for name in fields if kind_of[name] in _NUMBERS}
        stated = zip(self._names, units, strict=True)
        self._units = {name: unit for name, unit in stated if unit and name in self._kinds}
        self.understood = {"time": " and ".join(self._clock)}
        if left := [name for name in fields if name not in self._kinds]:
            self.understood["not_numbers"] = ", ".join(left)

    def _read(self, resume: str | None) -> Iterator[Batch | Refusal]:
        size = self._record.itemsize
        (offset,) = self.source.resumed(resume, 1) or (len(self._header),)
        with self.source.path.open("rb") as file:
            file.seek(offset)
            while len(data := file.read(BLOCK_SIZE // size * size)) >= size:
                records = np.frombuffer(data, self._record, len(data) // size)
                records = records[: self._before_header(data)]
                offset += records.nbytes
                self.progress = min(offset / self.source.size, 1.0)
                yield from self._batch(records)
                if data.startswith(self._header, records.nbytes):
                    offset += len(self._header)
                file.seek(offset)
        if data and not self.source.options.growing:
            yield Refusal("the last record is cut short", self._header + data)
        self.bookmark = self.source.bookmark(offset)

    def _before_header(self, data: bytes) -> int | None:
        """How many records come before another header, in files that were joined."""
        at = data.find(b'"TOB1","')
        if at < 0:
            return None
        count, odd = divmod(at, self._record.itemsize)
        if (
            odd
            or not self._header.startswith(data[at : at + len(self._header)])
            or (at == 0 and len(data) < len(self._header))
        ):
            raise InputError(
                "has a second, different TOB1 file joined to it; import each by itself"
            )
        return count

    def _batch(self, records: NDArray[np.void]) -> Iterator[Batch | Refusal]:
        fraction = records["NANOSECONDS"] if len(self._clock) == 2 else np.zeros(len(records), int)
        sound = (fraction >= 0) & (fraction < NANOSECONDS) & (records["SECONDS"] > 0)
        for record in records[~sound]:
            yield Refusal("the record's time is damaged", self._header + record.tobytes())
        stamps = (records["SECONDS"].astype(np.int64) + _EPOCH) * NANOSECONDS + fraction
        values = {name: _decoded(records[name], kind) for name, kind in self._kinds.items()}
        self.rows += int(sound.sum())
        if sound.any():
            yield Batch(stamps, "local", values, self._units, self.station).rows(sound)


def _text(line: bytes) -> str:
    try:
        return line.decode().strip()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace").strip()
