"""The kinds of panel, and the frame that every dashboard shares."""

import json
from collections.abc import Iterable, Mapping, Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple, Self

from grafana_foundation_sdk.builders import common as options
from grafana_foundation_sdk.builders import dashboard, statetimeline, table, timeseries, trend
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.cog.variants import Dataquery
from grafana_foundation_sdk.models import common
from grafana_foundation_sdk.models import dashboard as models

from dashboards.grafana import names
from dashboards.grafana.annotations import COLOURS, OWNER_TAG
from dashboards.grafana.influxql import Query, Unit, current_rows
from twin.bridge import MonitoredBridge

Document = dict[str, Any]
Style = Mapping[str, object]  # Grafana's field properties
Panel = Builder[models.Panel]

# Okabe and Ito's palette, which survives the common kinds of colour blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999999", "#F0E442")
STATUS_COLOURS = {"ok": "green", "unknown": "#808080", "warning": "orange", "critical": "red"}
DOTS: Style = {"custom.drawStyle": "points", "custom.pointSize": 4}
UNLISTED: Style = {"custom.hideFrom": {"legend": True, "tooltip": False, "viz": False}}
DASHED: Style = {"custom.lineStyle": {"fill": "dash", "dash": [10, 10]}}
_DATA_SOURCE = common.DataSourceRef(type_val="influxdb", uid=names.DATA_SOURCE_UID)
_NO_ROWS = f"Unknown: nothing has been published for {names.CURRENT_DAYS} days"


class Limit(NamedTuple):
    """A level in a plot's own unit, drawn as a line across it."""

    level: float
    severity: str
    is_floor: bool


class _Target(Dataquery):
    """The SDK has no builder for InfluxQL, or for annotations by tag."""

    def __init__(self, document: Document) -> None:
        self._document = document

    def to_json(self) -> Document:
        return self._document


class _Built(Builder[Dataquery]):
    def __init__(self, document: Document) -> None:
        self._target = _Target(document)

    def build(self) -> Dataquery:
        return self._target


def _targets(queries: Iterable[Query]) -> list[Builder[Dataquery]]:
    return [
        _Built(
            {
                "refId": ascii_uppercase[index],
                "datasource": _DATA_SOURCE,
                "rawQuery": True,
                "query": query.text,
                "resultFormat": query.format,
                "alias": query.alias,
            }
        )
        for index, query in enumerate(queries)
    ]


def coloured(colour: str) -> Style:
    return {"color": {"mode": "fixed", "fixedColor": colour}}


def shade(index: int) -> Style:
    return coloured(PALETTE[index % len(PALETTE)])


def worded(words: Mapping[str, tuple[str, str]]) -> models.ValueMap:
    """Each value's text and colour."""
    results = {key: models.ValueMappingResult(*shown) for key, shown in words.items()}
    return models.ValueMap(results)


def _properties(style: Style) -> list[models.DynamicConfigValue]:
    return [models.DynamicConfigValue(key, value) for key, value in style.items()]


def _without(*fields: str) -> models.DataTransformerConfig:
    hidden = {"excludeByName": dict.fromkeys(fields, True)}
    return models.DataTransformerConfig("organize", options=hidden)


def plot(
    title: str,
    description: str,
    unit: Unit,
    queries: Sequence[Query],
    styles: Mapping[str, Style],
    gap: float | None = None,
    limits: Sequence[Limit] = (),
) -> Panel:
    """Against time; a line breaks at `gap` seconds without data. A table goes against "Year"."""
    panel: timeseries.Panel | trend.Panel = timeseries.Panel()
    if queries[0].format == "table":
        panel = trend.Panel().x_field("Year").with_transformation(_without("Time"))
        styles = {**styles, "Year": {"unit": "none", "decimals": 0}}
    legend = options.VizLegendOptions().show_legend(True).placement(common.LegendPlacement.BOTTOM)
    tooltip = options.VizTooltipOptions().mode(common.TooltipDisplayMode.MULTI)
    panel.title(title).description(description).span(12).height(8).interval("1s")
    panel.datasource(_DATA_SOURCE).targets(_targets(queries)).legend(legend).tooltip(tooltip)
    # Grafana's own units would rescale, to "1.2 kpsi".
    panel.unit(f"suffix: {unit.symbol}" if unit.symbol else "none")
    if unit.decimals is not None:
        panel.decimals(unit.decimals)
    if gap:
        panel.insert_nulls(round(gap * 1000))
    for name, style in styles.items():
        panel.override_by_name(name, _properties(style))
    if limits:
        dashed = options.GraphThresholdsStyleConfig().mode(common.GraphThresholdsStyleMode.DASHED)
        panel.thresholds(_thresholds(limits)).thresholds_style(dashed)
        levels = [limit.level for limit in limits]  # which an axis would not otherwise reach
        panel.axis_soft_min(min(levels)).axis_soft_max(max(levels))
    return panel


def _thresholds(limits: Sequence[Limit]) -> dashboard.ThresholdsConfig:
    """Each step colours the values above it, and those within every limit have no colour."""
    ordered = sorted(limits)
    lows = [limit for limit in ordered if limit.is_floor]
    colours = [*(STATUS_COLOURS[limit.severity] for limit in lows), "transparent"]
    colours += [STATUS_COLOURS[limit.severity] for limit in ordered if not limit.is_floor]
    levels = [None, *(limit.level for limit in ordered)]
    steps = [models.Threshold(*step) for step in zip(levels, colours, strict=True)]
    return dashboard.ThresholdsConfig().mode(models.ThresholdsMode.ABSOLUTE).steps(steps)


def timeline(
    title: str, description: str, query: Query, words: models.ValueMap, rows: int, gap: float
) -> Panel:
    return (
        statetimeline.Panel()
        .title(title)
        .description(description)
        .span(24)
        .height(4 + (2 * rows) // 3)
        .interval("1m")
        .datasource(_DATA_SOURCE)
        .targets(_targets([query]))
        .mappings([words])
        .color_scheme(dashboard.FieldColor().mode(models.FieldColorModeId.FIXED))
        .insert_nulls(round(gap * 1000))
    )


def status_cell(colours: Mapping[str, str] = STATUS_COLOURS) -> Style:
    """The word stays, so that colour is never the only sign."""
    words = worded({word: (word, colour) for word, colour in colours.items()})
    fill = {"custom.cellOptions": {"type": "color-background"}, "custom.width": 120}
    return {"mappings": [words], **fill, **coloured("transparent")}


AGE: Style = {
    "unit": "dateTimeFromNow",
    "mappings": [worded({"0": ("never", "text")})],
    "custom.width": 130,
}
PROSE: Style = {
    "custom.cellOptions": {"type": "auto", "wrapText": True},  # to Grafana 12.1
    "custom.wrapText": True,
    "custom.minWidth": 420,
    "custom.inspect": True,
}


def current_table(
    title: str,
    description: str,
    source: names.Table,
    bridge_id: str | None,
    columns: Mapping[str, str],
    styles: Mapping[str, Style],
    height: int,
) -> Panel:
    """A bridge's rows come in order. The fleet's are sorted by their "priority"."""
    panel = table.Panel().title(title).description(description).span(24).height(height)
    if bridge_id is None:
        columns = {**columns, "priority": "priority"}
        order = {"sort": [{"field": "priority", "desc": True}]}
        panel.with_transformation(models.DataTransformerConfig("sortBy", options=order))
    panel.datasource(_DATA_SOURCE).targets(_targets([current_rows(source, columns, bridge_id)]))
    panel.with_transformation(_without("Time", "row", "bridge", "priority", "shown"))
    panel.no_value(_NO_ROWS).filterable(True)
    for name, style in styles.items():
        panel.override_by_name(name, _properties(style))
    return panel


class Board:
    """A dashboard, to which sections of panels are added."""

    def __init__(self, uid: str, title: str, zone: str = "browser") -> None:
        self._builder = dashboard.Dashboard(title).uid(uid).tags([OWNER_TAG]).timezone(zone)
        self._builder.time("now-90d", "now").refresh("1m").readonly()
        self._builder.tooltip(models.DashboardCursorSync.CROSSHAIR)
        self._builder.description("Made by Spanwatch, which overwrites it. Edit a copy.")

    @classmethod
    def of(cls, bridge: MonitoredBridge, page: names.Page, pages: Iterable[names.Page]) -> Self:
        """Return a bridge's empty dashboard, with links to the fleet and its other `pages`."""
        # Titles must differ within a folder, and names of bridges need not.
        name = f"{bridge.name} ({bridge.id})" if bridge.name else bridge.id
        title = name if page == "bridge" else f"{name}: {names.PAGES[page].lower()}"
        board = cls(names.dashboard_uid(bridge.id, page), title, bridge.timezone)
        board._link("Fleet", names.FLEET_UID)
        for other in pages:
            if other != page:
                board._link(names.PAGES[other], names.dashboard_uid(bridge.id, other))
        for kind, colour in COLOURS.items():
            tags = [OWNER_TAG, names.bridge_tag(bridge.id), kind]
            board._builder.annotation(
                dashboard.AnnotationQuery()
                .name(f"{kind.capitalize()}s")
                .datasource(common.DataSourceRef(type_val="grafana", uid="-- Grafana --"))
                .enable(True)
                .icon_color(colour)
                .target(_Built({"type": "tags", "tags": tags, "matchAny": False, "limit": 500}))
            )
        return board

    def _link(self, title: str, uid: str) -> None:
        link = dashboard.DashboardLink(title).type(models.DashboardLinkType.LINK)
        self._builder.link(link.url(f"/d/{uid}").icon("dashboard").keep_time(True))

    def add(self, heading: str | None, panels: Iterable[Panel]) -> Self:
        """A section without panels is left out."""
        if (listed := list(panels)) and heading:
            self._builder.with_row(dashboard.Row(heading))
        for panel in listed:
            self._builder.with_panel(panel)
        return self

    def document(self) -> Document:
        document: Document = json.loads(json.dumps(self._builder.build(), cls=JSONEncoder))
        for number, panel in enumerate(document["panels"], 1):
            panel["id"] = number
        return document
