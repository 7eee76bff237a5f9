"""A bridge file, with the table of sensors that it may name."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from connectors.encodings import marked_encoding, unmarked_utf16
from connectors.toml_file import read_toml, toml_text
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.bridge import MonitoredBridge

_KEY = "sensor_table"
_NAMING = re.compile(
    rf"""^[ \t]*["']?{_KEY}["']?[ \t]*=[ \t]*("{{3}}.*?"{{3}}|'{{3}}.*?'{{3}}|".*?"|'.*?')""",
    re.MULTILINE | re.DOTALL,
)


def read_bridge(path: Path) -> MonitoredBridge:
    """Read and validate a bridge file. An `InputError` names the file and the key at fault."""
    from connectors.sensor_table import parse_sensor_table
    from twin.bridge import parse_monitored

    document, table = read_toml(path), None
    if named := table_path(path, document):
        table = parse_sensor_table(_table_text(path, named), str(named))
    elif isinstance(written := document.get(_KEY), str):
        table = parse_sensor_table(written, f"{path}: {_KEY}")
    elif written is not None:
        raise InputError(f'{path}: {_KEY}: must be the name of one CSV file, in "quotes"')
    return parse_monitored(document, str(path), table)


def table_path(path: Path, document: Mapping[str, Any]) -> Path | None:
    """Return the CSV file that a bridge file names. Text of several lines is the table itself."""
    name = document.get(_KEY)
    return path.parent / name if isinstance(name, str) and name.isprintable() and name else None


def whole_file(path: Path) -> bytes:
    """Return a bridge file that stands alone: its table's text takes the place of its name."""
    if (named := table_path(path, read_toml(path))) is None:
        return path.read_bytes()
    lines = (json.dumps(x, ensure_ascii=False)[1:-1] for x in _table_text(path, named).split("\n"))
    table = "\n".join(lines).rstrip("\n")
    return _NAMING.sub(lambda _: f'{_KEY} = """\n{table}\n"""', toml_text(path), count=1).encode()


def _table_text(path: Path, table: Path) -> str:
    try:
        raw = table.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {_KEY}: {table} cannot be read: {error.strerror}") from None
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{table}: is a workbook; save its sheet as CSV")
    try:
        text = raw.decode(marked_encoding(raw) or unmarked_utf16(raw) or "utf-8")
    except UnicodeDecodeError as error:
        # Code pages agree on the signs of units. A letter in the wrong one would misname a channel.
        if re.search(rb"[^\x00-\x7f\xa0\xb0-\xb3\xb5]|[\x80-\xff]{3}", raw):
            row = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f'{table}: row {row} is not UTF-8; save it as "CSV UTF-8"') from None
        text = raw.decode("cp1252")
    return re.sub("\r+\n|\r", "\n", text.replace("\N{BYTE ORDER MARK}", "")).rstrip("\x1a\0")
