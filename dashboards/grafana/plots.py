"""A bridge's histories and forecasts, in its display units."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from connectors.influx.lines import stored_name
from dashboards.grafana import names
from dashboards.grafana.influxql import Unit, curve, forecast, having, history
from dashboards.grafana.panels import (
    DASHED,
    DOTS,
    STATUS_COLOURS,
    UNLISTED,
    Panel,
    Style,
    coloured,
    plot,
    shade,
    timeline,
    worded,
)
from twin.bridge import Bridge, MonitoredBridge
from twin.bridge.sensors import SectionStrainGauge, SectionWire, TendonCell
from twin.calibration.outlook import reported_sections
from twin.checks import precompression, strand_range, strand_range_carried, tendon_force
from twin.checks.strand_range_damage import DAMAGE, LIFE
from twin.units import MICROSTRAIN, MPA, Shown

_BAND = {"Estimate": "value", "90% low": "low", "90% high": "high", "Limit": "limit"}
_LIMIT: Style = {**coloured("red"), **DASHED}
_BAND_STYLES: dict[str, Style] = {
    "Estimate": {**shade(0), "custom.lineWidth": 2},
    "90% low": {**shade(0), "custom.lineWidth": 0},
    "90% high": {
        **shade(0),
        "custom.lineWidth": 0,
        "custom.fillBelowTo": "90% low",
        "custom.fillOpacity": 20,
    },
    "Limit": _LIMIT,
}
_LINES_AND_DOTS = "Lines are the latest calibration, by the week; dots are what runs reported."
_PRECOMPRESSION = "Sustained compression at the least compressed face, on the worst girder line."


def _shown(bridge: Bridge, kind: Shown, published_in: float) -> Unit:
    return Unit.showing(bridge.display[kind], published_in)


def _place(bridge: Bridge, line: str, x: float) -> str:
    return f"{line} at {bridge.display['position'](x)}"


def joint_plots(bridge: Bridge) -> Iterator[Panel]:
    unit = _shown(bridge, "concrete_stress", MPA)
    for joint in bridge.joints:
        where = having(bridge=bridge.id, joint=joint.id)
        check = having(bridge=bridge.id, check=precompression.CHECK, location=joint.id)
        queries = [
            curve(names.JOINT_CURVES, _BAND, unit, where),
            history(names.CHECKS, {"Reported": ("min", "value")}, unit, check),
        ]
        styles = _BAND_STYLES | {"Reported": {**DOTS, **shade(1)}}
        title = f"Precompression of {joint.id} at {bridge.display['position'](joint.x)}"
        yield plot(title, f"{_PRECOMPRESSION} {_LINES_AND_DOTS}", unit, queries, styles)
        about = "From the latest calibration to the end of service life, whatever the time range."
        ahead = [forecast(_BAND, unit, where)]
        yield plot(f"Forecast for {joint.id}", about, unit, ahead, _BAND_STYLES)


def concrete_stresses(bridge: Bridge) -> dict[str, str]:
    deck = {"Deck top": "deck_top", "Deck bottom": "deck_bottom"} if bridge.deck else {}
    return deck | {"Girder top": "girder_top", "Girder bottom": "girder_bottom"}


def steel_stresses(bridge: Bridge) -> dict[str, str]:
    strands = {"Strands": "strand"} if bridge.girder.strands else {}
    return strands | ({"Tendons": "tendon"} if bridge.tendons else {})


def stress_plots(bridge: Bridge) -> Iterator[Panel]:
    materials: dict[str, tuple[Shown, dict[str, str]]] = {
        "Concrete": ("concrete_stress", concrete_stresses(bridge)),
        "Steel": ("steel_stress", steel_stresses(bridge)),
    }
    for line, x in reported_sections(bridge):
        where = having(bridge=bridge.id, section=names.section_tag(line, x))
        for material, (kind, figures) in materials.items():
            if not figures:
                continue
            unit = _shown(bridge, kind, MPA)
            fields = {name: f"{figure}_mpa" for name, figure in figures.items()}
            reported = {f"{name}, reported": ("last", field) for name, field in fields.items()}
            queries = [
                curve(names.STRESS_CURVES, fields, unit, where),
                history(names.STRESSES, reported, unit, where),
            ]
            styles = {name: shade(index) for index, name in enumerate(fields)}
            styles |= {name: {**shade(i), **DOTS, **UNLISTED} for i, name in enumerate(reported)}
            title = f"{material} stress, {_place(bridge, line, x)}"
            yield plot(
                title, f"Sustained; tension is positive. {_LINES_AND_DOTS}", unit, queries, styles
            )


def tendon_plots(bridge: Bridge) -> Iterator[Panel]:
    unit = _shown(bridge, "force", 1e3)
    for tendon in bridge.tendons:
        cells = [s for s in bridge.sensors_of(TendonCell) if s.tendon == tendon.id]
        if cells and tendon.grouted is None:  # once grouted, a cell says nothing of the span
            columns = {name: ("min", field) for name, field in _BAND.items()}
            where = having(bridge=bridge.id, check=tendon_force.CHECK, location=tendon.id)
            query = history(names.CHECKS, columns, unit, where)
            about = "The force on the tendon's worst load cell: the least in each interval."
            yield plot(
                f"Force in {tendon.id}",
                about,
                unit,
                [query],
                _BAND_STYLES,
                bridge.monitoring.valid_for,
            )


def strain_plots(bridge: Bridge) -> Iterator[Panel]:
    about = (
        "Dots are the readings that calibration used, less the effect of temperature. Lines are "
        "the calibrated model. Both are by the week, and count from the first reading used."
    )
    unit = _shown(bridge, "strain", MICROSTRAIN)
    wires = bridge.sensors_of(SectionWire)
    for place, gauges in _by_section(bridge, wires).items():
        where = having(bridge=bridge.id, sensor=[gauge.id for gauge in gauges])
        by, alias = ("sensor", "source"), "$tag_sensor $tag_source"
        query = curve(names.STRAIN_CURVES, {"Strain": "value"}, unit, where, by, alias)
        styles: dict[str, Style] = {}
        for index, gauge in enumerate(gauges):
            styles[f"{stored_name(gauge.id)} modelled"] = shade(index)
            styles[f"{stored_name(gauge.id)} measured"] = {**shade(index), **DOTS}
        yield plot(f"Measured and modelled strain, {place}", about, unit, [query], styles)


def fatigue_plots(bridge: Bridge) -> Iterator[Panel]:
    if not bridge.sensors_of(SectionStrainGauge):
        return
    stress, ranges = _shown(bridge, "steel_stress", MPA), strand_range_carried.GOVERNING
    plots = (
        (strand_range.CHECK, "Strand stress range at the gauges", stress, "max"),
        (ranges, "Strand stress range at the governing section", stress, "max"),
        (DAMAGE, "Fatigue damage (Miner's sum)", Unit(""), "max"),
        (LIFE, "Fatigue life left", Unit("years", 0), "min"),
    )
    about = "The worst that a run reported in each interval. It needs recorded traffic."
    for check, title, unit, selector in plots:
        where, by = having(bridge=bridge.id, check=check), ["location"]
        queries = [
            history(names.CHECKS, {"value": (selector, "value")}, unit, where, by, "$tag_location"),
            history(names.CHECKS, {"Limit": ("min", "limit")}, unit, where),
        ]
        yield plot(title, about, unit, queries, {"Limit": _LIMIT}, bridge.monitoring.valid_for)


def health_timeline(bridge: MonitoredBridge) -> Iterator[Panel]:
    if bridge.sensors:
        where = having(bridge=bridge.id, sensor=[sensor.id for sensor in bridge.sensors])
        worst = {"rank": ("max", "rank")}
        query = history(names.SENSORS, worst, Unit(""), where, ["sensor"], "$tag_sensor")
        shown = zip("012", ("ok", "unknown", "faulty"), STATUS_COLOURS.values(), strict=False)
        words = worded({rank: (word, colour) for rank, word, colour in shown})
        about = "The worst in each interval. It is blank where no run was made."
        yield timeline(
            "Health over time",
            about,
            query,
            words,
            len(bridge.sensors),
            bridge.monitoring.valid_for,
        )


def _by_section(bridge: Bridge, sensors: Sequence[SectionWire]) -> dict[str, list[SectionWire]]:
    sections: dict[str, list[SectionWire]] = defaultdict(list)
    for sensor in sensors:
        sections[_place(bridge, sensor.line, sensor.x)].append(sensor)
    return sections
