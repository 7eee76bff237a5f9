"""The panels' queries. They use no Grafana variable but `$timeFilter` and `$__interval`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from connectors.influx.client import identifier, literal
from connectors.influx.lines import stored_name
from dashboards.grafana import names
from twin.units import DisplayUnit


@dataclass(frozen=True)
class Unit:
    """As shown: the published number times `factor`, plus `offset`."""

    symbol: str
    decimals: int | None = None
    factor: float = 1.0
    offset: float = 0.0

    @classmethod
    def showing(cls, unit: DisplayUnit, published_in: float) -> "Unit":
        """Return `unit` for a field whose own unit has the SI size `published_in`."""
        offset = round(unit.zero / unit.size, 9)
        return cls(unit.symbol, unit.decimals, published_in / unit.size, offset)

    def applied_to(self, expression: str) -> str:
        scaled = expression if self.factor == 1 else f"{expression} * {self.factor:.12f}"
        return f"{scaled} + {self.offset}" if self.offset else scaled


@dataclass(frozen=True)
class Query:
    text: str
    format: Literal["time_series", "table"]
    alias: str = ""  # names each series, from `$col` and `$tag_<key>`


def having(**tags: str | Iterable[str]) -> str:
    """The condition that each tag has its value, or one of its values."""
    choices = {key: [value] if isinstance(value, str) else value for key, value in tags.items()}
    return " AND ".join(
        f"({' OR '.join(_equals(key, value) for value in values)})"
        for key, values in choices.items()
    )


def _equals(key: str, value: str) -> str:
    name = stored_name(value)
    if not re.search(r"\$|\[\[", name):
        return f"{identifier(key)} = {literal(name)}"
    # Grafana would take these for variables, even between quotes.
    pattern = re.sub(r"[^A-Za-z0-9]", lambda match: rf"\x{{{ord(match[0]):x}}}", name)
    return f"{identifier(key)} =~ /^{pattern}$/"


def history(
    measurement: str,
    columns: Mapping[str, tuple[str, str]],
    unit: Unit,
    where: str,
    by: Iterable[str] = (),
    alias: str = "$col",
) -> Query:
    """`columns` gives each series' selector and field. `min` and `max` keep peaks at any zoom."""
    selected = ", ".join(
        f"{unit.applied_to(f'{selector}({identifier(field)})')} AS {identifier(name)}"
        for name, (selector, field) in columns.items()
    )
    groups = ", ".join(["time($__interval)", *map(identifier, by)])
    source = f"FROM {identifier(measurement)} WHERE {where} AND $timeFilter"
    return Query(f"SELECT {selected} {source} GROUP BY {groups} fill(none)", "time_series", alias)


def curve(
    measurement: str,
    columns: Mapping[str, str],
    unit: Unit,
    where: str,
    by: Iterable[str] = (),
    alias: str = "$col",
) -> Query:
    """Every point of the latest calibration; there is one a week."""
    source = f'FROM {identifier(measurement)} WHERE {where} AND "shown" = 1 AND $timeFilter'
    groups = f" GROUP BY {tags}" if (tags := ", ".join(map(identifier, by))) else ""
    return Query(f"SELECT {_scaled(columns, unit)} {source}{groups}", "time_series", alias)


def forecast(columns: Mapping[str, str], unit: Unit, where: str) -> Query:
    return Query(
        f'SELECT "year" AS "Year", {_scaled(columns, unit)} FROM {identifier(names.FORECASTS)} '
        f"WHERE {where} ORDER BY time DESC LIMIT {names.FORECAST_STEPS}",
        "table",
    )


def current_rows(table: names.Table, columns: Mapping[str, str], bridge_id: str | None) -> Query:
    """A table as it stands now, whatever the dashboard's range; of one bridge, or of all."""
    fields = ", ".join(map(identifier, columns.values()))
    where = f"{having(bridge=bridge_id)} AND " if bridge_id else ""
    groups = 'GROUP BY "row"' if bridge_id else 'GROUP BY "bridge", "row"'
    latest = (
        f'SELECT max("revision"), "shown", {fields} FROM {identifier(names.current(table))} '
        f"WHERE {where}time > now() - {names.CURRENT_DAYS}d AND time <= now() {groups}"
    )
    selected = _scaled(columns, Unit(""))
    return Query(f'SELECT {selected}, "shown" FROM ({latest}) WHERE "shown" = 1 {groups}', "table")


def _scaled(columns: Mapping[str, str], unit: Unit) -> str:
    return ", ".join(
        f"{unit.applied_to(identifier(field))} AS {identifier(name)}"
        for name, field in columns.items()
    )
