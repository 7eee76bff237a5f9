"""Logger files, recognised by their content."""

from collections.abc import Callable
from pathlib import Path

from connectors.files.formats import (
    catman,
    delimited,
    mixed_array,
    tdms,
    toa5,
    toaci1,
    tob1,
    worldsensing,
    xlsx,
)
from connectors.files.options import ReadOptions
from connectors.files.reader import LoggerFile
from connectors.files.source import SourceFile
from twin.errors import InputError

__all__ = ["LoggerFile", "ReadOptions", "open_logger_file"]

# Each opens a file of its own format, and gives None for any other. Binary formats come first.
_FORMATS: tuple[Callable[[SourceFile], LoggerFile | None], ...] = (
    tob1.open_file,
    tdms.open_file,
    xlsx.open_file,
    catman.open_file,
    toa5.open_file,
    toaci1.open_file,
    worldsensing.open_file,
    mixed_array.open_file,
)
_PACKED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd", b"Rar!")


def open_logger_file(path: Path, options: ReadOptions | None = None) -> LoggerFile:
    """An InputError, from here or from `read`, begins with the path."""
    source = SourceFile(Path(path), options or ReadOptions())
    with source.named_in_errors():
        source.look()
        if not source.size:
            raise InputError("is empty")
        if source.magic.startswith(_PACKED):
            raise InputError("is compressed; unpack it first")
        opened = (file for open_file in _FORMATS if (file := open_file(source)))
        return next(opened, None) or delimited.open_file(source)
