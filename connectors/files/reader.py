"""What every reader of a logger file offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from connectors.batch import Batch, Refusal
from connectors.files.source import SourceFile
from twin.errors import InputError

MAX_CHANNELS = 10_000
BATCH_CELLS = 500_000  # values in one batch of a binary file


class LoggerFile(ABC):
    """An open file. Its batches hold numbers as written: `blank_sentinels` is still to apply."""

    def __init__(self, source: SourceFile, format: str, station: str | None = None) -> None:
        self.source = source
        self.format = format
        self.station = station
        self.notes = source.notes  # warnings for the user; reading may add to them
        self.understood: dict[str, str] = {}  # what was detected, for `inspect`
        self.progress = 0.0
        self.rows = 0  # read so far
        self.bookmark: str | None = None  # set once read, if a later read can resume from here

    def read(self, resume: str | None = None) -> Iterator[Batch | Refusal]:
        """Every row; or, given an earlier read's `bookmark`, the rows appended since.

        If anything before the bookmark has changed, the whole file is read.
        """
        self.progress, self.rows, self.bookmark = 0.0, 0, None
        with self.source.named_in_errors():
            yield from self._read(resume)
        self.progress = 1.0

    @abstractmethod
    def _read(self, resume: str | None) -> Iterator[Batch | Refusal]: ...


class Unsettled(LoggerFile):
    """It names its station, whose settings may settle what stops it from being read."""

    def __init__(
        self, source: SourceFile, format: str, station: str | None, error: InputError
    ) -> None:
        super().__init__(source, format, station)
        self.error = error

    def _read(self, resume: str | None) -> Iterator[Batch | Refusal]:
        raise self.error


def check_width(columns: int) -> None:
    if columns > MAX_CHANNELS:
        raise InputError(f"has {columns:,} columns, and the limit is {MAX_CHANNELS:,}; split it")
