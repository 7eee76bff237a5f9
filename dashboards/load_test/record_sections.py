"""What was done, and what was made of the raw record."""

import numpy as np
from markupsafe import Markup

from dashboards.kit.markup import (
    NONE,
    Chapter,
    bullets,
    number,
    paragraph,
    quantity,
    table,
    tag,
    titled,
)
from dashboards.load_test import plots
from dashboards.load_test.parts import Plot, gallery
from dashboards.load_test.units import Units
from twin.geometry import Outline
from twin.loadtests.cautions import describe
from twin.loadtests.description import Gauge, Load
from twin.loadtests.findings import Findings
from twin.sections.elastic import Properties
from twin.units import HOUR
from twin.wording import counted

_MOST_STEPS = 40


def inputs(findings: Findings, units: Units) -> Chapter:
    test, bridge = findings.test, findings.bridge
    blocks: list[Markup] = []
    if supports := test.support_positions(bridge):
        spans = " + ".join(units.position(span) for span in np.diff(supports))
        text = f"Span: {spans}{', on the supports that the test file gives' * bool(test.supports)}."
        if bridge:
            girder = bridge.girder
            text += f" Girder lines: {', '.join(girder.lines)} ({girder.shape or girder.material})"
            text += f", at {units.position(girder.spacing)}" if girder.spacing else ""
            text += f". Overall depth: {units.height(bridge.depth)}."
        caption = "Elevation, not to scale in height. Arrows are the loads at their peak."
        blocks += [
            paragraph(text),
            gallery([Plot(plots.layout(findings, supports, units), caption)]),
        ]
    loads = [
        [str(index), _across(load, units), _described(load, units), str(load.share or NONE)]
        for index, load in enumerate(test.loads, start=1)
    ]
    blocks.append(table(["Load", "Across the deck", "Description", "Stated share"], loads, "<<<>"))
    header = ["Gauge", "Type", "Line", titled("x", units.position), titled("Height", units.height)]
    header += ["Zero", "Drift removed", "Bearings removed, at most"]
    rows = [_gauge(findings, gauge, units) for gauge in test.gauges]
    blocks.append(table(header, rows, "<<<>"))
    return Chapter("inputs", "Inputs", blocks + _section(findings, units))


def _section(findings: Findings, units: Units) -> list[Markup]:
    if findings.twin is None or findings.leading is None:
        return []
    gauge = findings.leading.gauge
    model = findings.twin.line(gauge.line)
    section = model.section(model.station(gauge.x))
    whole = section.transformed()
    roles = ["girder", *(model.role_at(part.outline.centroid) for part in section.concrete[1:])]
    parts: list[tuple[str, float, Outline | Properties]] = [
        (role.capitalize(), part.modulus, part.outline)
        for role, part in zip(roles, section.concrete, strict=True)
    ]
    parts.append(("Transformed, with its steel", whole.modulus, whole))
    rows = [
        [
            name,
            units.modulus.number(modulus),
            units.area.number(shape.area),
            units.height.number(shape.centroid),
            units.inertia.number(shape.inertia),
        ]
        for name, modulus, shape in parts
    ]
    header = ["Part", titled("Modulus", units.modulus), titled("Area", units.area)]
    header += [titled("Centroid", units.height), titled("Inertia", units.inertia)]
    place = f"{model.name} at {units.position(gauge.x or 0.0)}"
    return [table(header, rows, "<>", f"The bridge file's section on the day, {place}")]


def _across(load: Load, units: Units) -> str:
    if load.offset is None:
        return load.line or NONE
    return f"{units.position(load.offset)} from the first line"


def _described(load: Load, units: Units) -> str:
    if not load.axles:
        place = "" if load.x is None else f" at {units.position(load.x)}"
        return f"Jack{place}, read by {load.channel}" + f" × {load.factor:g}" * (load.factor != 1)
    text = f"Truck with axles of {', '.join(map(units.force, load.axles))}"
    text += f" at {', '.join(map(units.position, load.spacings))}" if load.spacings else ""
    if stops := [units.position(stop.x) for stop in load.stops if stop.x is not None]:
        return f"{text}; facing {load.direction}, parked with its front axle at {', '.join(stops)}"
    return f"{text}; crawling {load.direction}, placed by {load.channel or 'timed marks'}"


def _gauge(findings: Findings, gauge: Gauge, units: Units) -> list[str]:
    reduction, unit = findings.reduction, units.of(gauge)
    drift, bearings = NONE, NONE
    if found := reduction.drifts.get(gauge.id):
        rate, per = (found.rate * HOUR, "h") if found.follows == "time" else (found.rate, "K")
        drift = f"{rate / unit.size:.3g} {unit.symbol}/{per}"
    if (movement := reduction.bearing_movement.get(gauge.id)) is not None:
        bearings = unit(float(np.nanmax(np.abs(movement), initial=0)))
    return [
        gauge.id,
        "bearing" if gauge.id in reduction.bearing_gauges else gauge.type,
        gauge.line or gauge.tendon or NONE,
        number(units.position, gauge.x),
        number(units.height, gauge.height),
        quantity(unit, reduction.zeros.get(gauge.id)),
        drift,
        bearings,
    ]


def record(findings: Findings, units: Units) -> Chapter:
    reduction = findings.reduction
    names = [findings.leading.gauge.id] if findings.leading else []
    names += [name for case in findings.cases for name in case.responses]
    gauges = [findings.test.gauge(name) for name in dict.fromkeys(names)][:4]
    text = (
        f"{len(reduction.time):,} readings over {reduction.time[-1] / 60:,.1f} minutes, with "
        f"{counted(len(reduction.cycles), 'load cycle')} and a peak of "
        f"{units.force(reduction.peak_load)}."
    )
    if findings.test.has_trucks:
        text += " Here a truck is shown as the midspan load that bends a simple span as much."
    caption = (
        "After zeroing, and less drift and bearing movement. Holds are shaded; ticks along the top "
        "mark readings that are missing or set aside."
    )
    blocks: list[Markup] = [
        paragraph(text),
        gallery([Plot(plots.history(findings, gauges, units), caption)]),
    ]
    if reduction.holds:
        header = ["Step", "From, s", "To, s", titled("Load", units.force)]
        header += [titled(gauge.id, units.of(gauge)) for gauge in gauges]
        rows = [
            [str(step), f"{hold.start:,.0f}", f"{hold.end:,.0f}", units.force.number(hold.load)]
            + [number(units.of(g), reduction.mean_over(g.id, hold.rows)) for g in gauges]
            for step, hold in enumerate(reduction.holds[:_MOST_STEPS], start=1)
        ]
        shown = f": the first {_MOST_STEPS} of {len(reduction.holds)}" * (len(rows) == _MOST_STEPS)
        blocks.append(table(header, rows, "<>", f"Means over each hold{shown}"))
    faults = [describe(item) for item in reduction.set_aside]
    blocks += [tag("h3", "Set aside"), bullets(faults) if faults else paragraph("Nothing.")]
    return Chapter("record", "The record", blocks)
