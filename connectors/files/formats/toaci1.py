"""Campbell Scientific TOACI1: TOA5 with only the station and the names above its rows."""

from connectors.files.formats import toa5
from connectors.files.reader import LoggerFile
from connectors.files.source import SourceFile


def open_file(source: SourceFile) -> LoggerFile | None:
    """Return the file as TOACI1, or None if it is not."""
    return toa5.open_file(source, "TOACI1")
