"""A file's bytes, and its text as blocks of whole UTF-8 lines, whatever saved it."""

import codecs
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from connectors.encodings import marked_encoding, unmarked_utf16
from connectors.files.options import ReadOptions, setting
from twin.errors import InputError

MAX_LINE = 2**20  # bytes
BLOCK_SIZE = 4 * 2**20
MOST_BREAKS = 8  # within the quoted cells of one row
_HEAD_LINES = 1000  # within which the readings must begin
_HEAD_BYTES = 2**19
_FEWEST_HEAD_LINES = 50
_SAMPLED_BYTES = 2**16  # of each block
_MOST_NOTES = 30
_QUOTES_CLOSED = re.compile(r'(?:[^"]++|(?<![^,;\t|])"(?:[^"]|"")*+"(?![^,;\t|]))*+')
_ROW_START = re.compile(r'"?[-+]?\d[^,;\t|"]*"?[,;\t|]')  # so a quote above it was left open
_NOT_UTF8 = re.compile("([\udc80-\udcff]+)")
_DIFFERS_BY_CODE_PAGE = re.compile(rb"[^\x00-\x7f\xa0\xb0\xb1\xb2\xb3\xb5]")  # not ° ± ² ³ µ


class Block(NamedTuple):
    text: bytes  # lines, each ended by \n
    progress: float
    end: int | None = None  # the offset in the file after its last line end, where known


class SourceFile:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        self.notes: list[str] = []
        self.magic = b""
        self.size = 0
        self.usual_code_page = False  # the format is known to use Windows-1252

    def look(self) -> None:
        if self.path.exists() and not self.path.is_file():
            raise InputError("is not a file")
        self.size = self.path.stat().st_size
        with self.path.open("rb") as file:
            self.magic = file.read(4096)

    def note(self, message: str) -> None:
        if message not in self.notes and len(self.notes) < _MOST_NOTES:
            self.notes.append(message)

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror or error}") from None

    @cached_property
    def encoding(self) -> str | None:
        """As marked or set. None stands for UTF-8, with Windows-1252 where that fails."""
        if marked := marked_encoding(self.magic):
            return None if marked == "utf-8" else marked
        if self.options.encoding:
            try:
                "0".encode(self.options.encoding)
                return codecs.lookup(self.options.encoding).name
            except (LookupError, ValueError):
                raise InputError(
                    f'"{self.options.encoding}" is not an encoding; use a name such as cp1250'
                ) from None
        return unmarked_utf16(self.magic)

    def as_saved(self, text: bytes) -> bytes:
        """Text that reads back the same under this file's settings."""
        return codecs.BOM_UTF8 + text if self.options.encoding else text

    @cached_property
    def head(self) -> list[str]:
        text = b""
        for block in self.blocks():
            text += block.text
            if len(text) > _HEAD_BYTES or text.count(b"\n") >= _HEAD_LINES:
                break
        return leading_lines(text)

    def samples(self) -> Iterator[list[str]]:
        """Lines spread evenly over each block of the file in turn."""
        for block in self.blocks():
            lines = block.text[:-1].split(b"\n")
            step = len(block.text) // _SAMPLED_BYTES + 1
            yield [line.decode() for line in (*lines[::step], lines[-1])]

    def blocks(self, offset: int = 0) -> Iterator[Block]:
        """A line above the limit comes cut short, and still too long."""
        wide = (self.encoding or "").startswith(("utf-16", "utf-32"))
        pending = b""
        for piece, position in self._pieces(offset, wide):
            pending += piece
            # A \r at the very end may be half of a \r\n.
            cut = max(pending.rfind(b"\n"), pending.rfind(b"\r", 0, -1)) + 1
            if cut:
                end = None if wide else position - (len(pending) - cut)
                progress = min(position / max(self.size, 1), 1.0)
                yield Block(self._tidied(pending[:cut], wide), progress, end)
            elif len(pending) > MAX_LINE and position <= BLOCK_SIZE:
                raise InputError(_too_long(1))
            pending = pending[cut:]
            if len(pending) > 2 * MAX_LINE:
                pending = pending[: MAX_LINE + 1] + pending[-1:]
        if pending and (pending.endswith(b"\r") or not self.options.growing):
            yield Block(self._tidied(pending + b"\n", wide), 1.0)

    def _pieces(self, offset: int, wide: bool) -> Iterator[tuple[bytes, int]]:
        decoder = codecs.getincrementaldecoder(self.encoding or "utf-8")("replace")
        with self.path.open("rb") as file:
            file.seek(offset)
            while piece := file.read(BLOCK_SIZE):
                try:
                    yield decoder.decode(piece).encode() if wide else piece, file.tell()
                except UnicodeError:
                    raise InputError(self._not_so_encoded()) from None

    def _not_so_encoded(self) -> str:
        return f"is not in {self.encoding}; give {setting('encoding', 'cp1252')}, or the right one"

    def _tidied(self, text: bytes, decoded: bool) -> bytes:
        text = _unix_line_ends(text)
        if text.isascii():
            return text
        if self.encoding and not decoded:
            try:
                text = text.decode(self.encoding, "replace").encode(errors="replace")
            except UnicodeError:
                raise InputError(self._not_so_encoded()) from None
            if "\N{REPLACEMENT CHARACTER}".encode() in text:
                self.note(f"some bytes are not {self.encoding}; check `encoding`")
        elif not decoded:
            text = self._guessed(text)
        return text.replace(codecs.BOM_UTF8, b"")

    def _guessed(self, text: bytes) -> bytes:
        """Byte by byte, since a file that two programs wrote may mix the two."""
        parts = _NOT_UTF8.split(text.decode(errors="surrogateescape"))
        stray = [part.encode(errors="surrogateescape") for part in parts[1::2]]
        if not self.usual_code_page and any(map(_DIFFERS_BY_CODE_PAGE.search, set(stray))):
            self.note(
                "the text is not UTF-8 and was read as Western European; if names or units "
                f"look wrong, give the code page, as with {setting('encoding', 'cp1250')}"
            )
        parts[1::2] = [part.decode("cp1252", "replace") for part in stray]
        return "".join(parts).encode()

    def bookmark(self, offset: int, *counts: int) -> str:
        return ":".join(map(str, (self._checksum(offset), offset, *counts)))

    def resumed(self, bookmark: str | None, length: int) -> list[int] | None:
        """The offset and counts of a bookmark, if the file and settings still agree with it."""
        if not re.fullmatch(rf"[0-9]{{1,18}}(:[0-9]{{1,18}}){{{length}}}", bookmark or ""):
            return None
        checksum, *place = map(int, (bookmark or "").split(":"))
        return place if place[0] <= self.size and checksum == self._checksum(place[0]) else None

    def _checksum(self, length: int) -> int:
        settings = vars(self.options) | {"growing": None}
        checksum = zlib.crc32(ascii(settings).encode())
        with self.path.open("rb") as file:
            while piece := file.read(min(length, BLOCK_SIZE)):
                checksum, length = zlib.crc32(piece, checksum), length - len(piece)
        return checksum


def _unix_line_ends(text: bytes) -> bytes:
    if b"\r" not in text:
        return text
    letters = np.frombuffer(text, np.uint8)
    alone = (letters[:-1] == ord("\r")) & (letters[1:] != ord("\n"))
    if alone.any() or text.endswith(b"\r"):
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.replace(b"\r", b"")  # several times quicker


def _too_long(number: int) -> str:
    return f"line {number} is longer than the limit of {MAX_LINE:,} bytes; is this a logger file?"


def leading_lines(text: bytes) -> list[str]:
    """The lines from which a table's layout is worked out."""
    lines: list[str] = []
    size = 0
    for line in text.split(b"\n", _HEAD_LINES)[:-1]:
        if len(line) > MAX_LINE and not lines:
            raise InputError(_too_long(1))
        if size > _HEAD_BYTES and len(lines) >= _FEWEST_HEAD_LINES:
            break
        size += len(line)
        lines.append(line.decode() if len(line) <= MAX_LINE else "")
    return _rejoined(lines)


def _rejoined(lines: list[str]) -> list[str]:
    """A row with line breaks in its quotes moves to its last line, so that the count holds."""
    for number, line in enumerate(lines):
        if line.count('"') % 2 and (count := broken_row(lines[number : number + MOST_BREAKS + 1])):
            row = slice(number, number + count)
            lines[row] = [*[""] * (count - 1), " ".join(lines[row])]
    return lines


def broken_row(lines: Sequence[str]) -> int:
    """How many lines make up the first row, if it has line breaks within quotes; else 0."""
    for count in range(2, len(lines) + 1):
        if _ROW_START.match(lines[count - 1]):
            break
        if _QUOTES_CLOSED.fullmatch("\n".join(lines[:count])):
            return count
    return 0
