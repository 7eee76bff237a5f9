"""Worldsensing node files: lines of key and value, then a table with units inside its names."""

import re
from collections.abc import Sequence

from connectors.files.formats import delimited
from connectors.files.reader import LoggerFile, Unsettled
from connectors.files.source import SourceFile
from connectors.files.text.cells import split
from connectors.files.text.layout import Layout
from connectors.files.text.table import TextTable
from connectors.files.text.timebases import InZone
from twin.bridge.loggers import parse_logger_zone
from twin.errors import InputError

_UNIT_IN_NAME = re.compile(r"in(hz|digit|ohms|celsius)-|-in-([^-\s]+)$", re.I)
_NODE = re.compile(r'[ "]*node ?id\W+(\w+)', re.I)
_UNITS = {"digit": "digits", "ohms": "ohm", "celsius": "degC", "hz": "Hz"}


def open_file(source: SourceFile) -> LoggerFile | None:
    """Return the file as a Worldsensing node's, or None if it is not one."""
    node = next((found for line in source.head[:30] if (found := _NODE.match(line))), None)
    if node is None or not any(re.search("date.and.time", line, re.I) for line in source.head[:30]):
        return None
    try:
        return TextTable(source, _describe)
    except InputError as error:
        return Unsettled(source, "Worldsensing", node[1], error)


def _describe(source: SourceFile, lines: Sequence[str]) -> Layout:
    layout = delimited.describe(source, lines, "Worldsensing")
    pairs = ([*split(line, layout.separator), ""] for line in layout.header)
    facts = {row[0].lower(): row[1] for row in pairs}
    layout.station = facts.get("node id", facts.get("nodeid")) or None
    layout.units = [u or _unit(name) for name, u in zip(layout.names, layout.units, strict=True)]
    if zone := facts.get("timezone"):
        try:
            group = layout.groups[0]
            group.timebase = InZone(group.timebase, parse_logger_zone(zone))
            layout.understood["timezone"] = zone
        except InputError:
            source.note(f'its time zone "{zone}" is not known, so the logger\'s `timezone` applies')
    return layout


def _unit(name: str) -> str:
    match = _UNIT_IN_NAME.search(name)
    written = (match[1] or match[2]) if match else ""
    return _UNITS.get(written.lower(), written)
