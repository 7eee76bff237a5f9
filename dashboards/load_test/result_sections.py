"""What the record shows: stiffness, distribution, the neutral axis, prestress and tendons."""

from markupsafe import Markup

from dashboards.kit.markup import (
    NONE,
    Chapter,
    number,
    paragraph,
    sentence,
    table,
    titled,
)
from dashboards.load_test import plots
from dashboards.load_test.parts import Plot, gallery, with_interval, worked
from dashboards.load_test.units import Units
from twin.loadtests.cases import Case
from twin.loadtests.findings import Findings
from twin.loadtests.openings import Opening
from twin.loadtests.stiffness import GaugeStiffness, rigidity_of
from twin.loadtests.update import Update
from twin.times import local_date

_MOST_PLOTS = 8
_METHODS = {
    "aashto-approximate": "AASHTO approximate",
    "aashto-refined": "AASHTO refined",
    "tadros": "Tadros",
    "pci-handbook": "PCI Handbook",
    "age-adjusted-modulus": "Age-adjusted modulus",
}


def _loads(case: Case) -> str:
    return f"load{'s' * (len(case.loads) > 1)} {', '.join(str(i + 1) for i in case.loads)}"


def _name(findings: Findings, each: GaugeStiffness) -> str:
    return each.gauge.id + f" ({_loads(each.case)})" * (len(findings.cases) > 1)


def stiffness(findings: Findings, update: Update | None, units: Units) -> Chapter:
    measured, reduction = findings.stiffnesses, findings.reduction
    if not measured:
        return Chapter(
            "stiffness",
            "Stiffness",
            [paragraph("No gauge gave a slope that stands clear of its noise.")],
        )
    largest = sorted(measured, key=lambda each: -abs(each.slope.value))[:_MOST_PLOTS]
    figures = [
        Plot(
            plots.response(each.case, each.response, units),
            f"{_name(findings, each)}. Points are means in bands of load.",
        )
        for each in largest
    ]
    if len(largest[0].response.runs) > 2:
        caption = f"{_name(findings, largest[0])}: elastic stiffness by cycle."
        figures.insert(1, Plot(plots.by_cycle(largest[0].response), caption))
    method = (
        "Stiffness is the whole load over the gauge's reading, net of the bearings, by least "
        "squares over the elastic part of each loading. Linearity is the secant stiffness at the "
        "peak over that. EI is of a uniform girder that would deflect as much, from "
        "δ = P·a·b·(L² − a² − b²)/(6·EI·L)."
    )
    blocks: list[Markup] = [paragraph(method), gallery(figures)]
    header = ["Gauge", titled("Fitted up to", units.force), titled("Stiffness", units.stiffness)]
    header += ["R²", "Linearity", titled("Peak", units.size), titled("Residual", units.size)]
    rows = [
        [
            _name(findings, each),
            units.force.number(each.response.highest.line.end),
            units.stiffness.number(each.stiffness.value),
            f"{each.response.highest.line.r_squared:.4f}",
            f"{each.response.highest.linearity:.2f}",
            units.size.number(reduction.peak(each.gauge.id)),
            number(units.size, reduction.residual(each.gauge.id)),
            number(units.rigidity, rigidity_of(each, findings.bridge)),
        ]
        for each in measured
        if each.gauge.type == "deflection"
    ]
    blocks += [table([*header, titled("EI", units.rigidity)], rows, "<>")] if rows else []
    if update:
        blocks += _against_the_twin(update, units)
    return Chapter("stiffness", "Stiffness", blocks)


def _against_the_twin(update: Update, units: Units) -> list[Markup]:
    findings = update.findings
    if findings.ratio_to_file is None:
        return [
            paragraph(f"There is no ratio to the twin. {sentence(findings.reasons['stiffness'])}")
        ]
    load, rows = findings.reduction.peak_load, []
    for each in (each for each in findings.stiffnesses if each.ratio):
        effect, unit = each.case.effects[each.gauge.id], units.of(each.gauge)
        readings = (effect.whole, effect.per_load, each.slope.value)
        whole, shared, found = (
            f"{value * load / unit.size:.4g} {unit.symbol}" for value in readings
        )
        share, ratio = f"{effect.share.value:.3f}", with_interval(units.ratio, each.ratio)
        rows.append([_name(findings, each), whole, share, shared, found, ratio])
    header = ["Gauge", "File, whole load", "Share", "File, that share", "Measured", "Ratio (90%)"]
    ratios = {
        "The bridge file": findings.ratio_to_file,
        "The twin before this test": update.before.stiffness_ratio,
        "The twin after this test": update.after.stiffness_ratio,
    }
    for change in update.changes:
        ratios[f"Test {change.test}, {local_date(change.start, units.zone)}"] = change.ratio
    compared = [[name, with_interval(units.ratio, ratio)] for name, ratio in ratios.items()]
    return [
        table(header, rows, "<>", f"Elastic readings, scaled to {units.force(load)}"),
        table(["Measured stiffness over that of", "Ratio (90%)"], compared, "<>"),
    ]


def distribution(findings: Findings) -> Chapter | None:
    if findings.bridge is None or len(lines := findings.bridge.girder.lines) == 1:
        return None
    rows = []
    for case in findings.cases:
        used = [case.shares] + [case.measured] * (case.measured is not case.shares)
        rows += [
            [_loads(case).capitalize(), shares.basis + ", used" * (shares is case.shares)]
            + [f"{round(share, 3) + 0.0:.3f}" for share in case.line_shares(shares)]
            for shares in used
            if shares
        ]
    method = (
        "A measured share is a line's elastic response over what it would be under the whole load, "
        "scaled so that the shares sum to 1; it needs a gauge on every line. An assumed share lies "
        "midway between the lever rule and a rigid cross-section (AASHTO LRFD C4.6.2.2.2d). These "
        "are shares of this test's loads; the ratings use the code's distribution factors."
    )
    listed = table(["Under", "Basis", *lines], rows, "<<>")
    return Chapter("distribution", "Distribution between girders", [paragraph(method), listed])


def neutral_axis(findings: Findings, units: Units) -> Chapter | None:
    if not findings.axes:
        return None
    names = [f"{axis.line or 'Section'} at {units.position(axis.x)}" for axis in findings.axes]
    figures = [
        Plot(plots.profile(axis, findings.reduction.peak_load, units), f"{name}.")
        for name, axis in list(zip(names, findings.axes, strict=True))[:_MOST_PLOTS]
    ]
    rows = [
        [name, with_interval(units.height, axis.height)]
        + [number(units.height, height) for height in (axis.at_peak, axis.bare, axis.composite)]
        + [with_interval(units.percent, axis.composite_action)]
        for name, axis in zip(names, findings.axes, strict=True)
    ]
    header = ["Section", "Elastic (90%)", "At the peak", "Bare", "Composite", "Composite action, %"]
    method = (
        "A straight line through the girder's strains crosses zero at the neutral axis. Composite "
        "action is (measured − bare)/(composite − bare), with the transformed sections' centroids."
    )
    listed = table(header, rows, "<>", f"Height of the neutral axis, {units.height.symbol}")
    return Chapter("neutral-axis", "Neutral axis", [paragraph(method), gallery(figures), listed])


def prestress(findings: Findings, update: Update | None, units: Units) -> Chapter:
    title = "Cracking, decompression and prestress"
    openings = findings.openings
    figures = []
    for opening in (opening for opening in openings if opening.gauge):
        drawn = (opening.case, opening.case.responses[opening.gauge or ""], units, opening)
        caption = f"{opening.gauge}. The band is the {opening.kind} load's 90% interval."
        figures.append(Plot(plots.response(*drawn), caption))
        if opening.kind == "decompression":
            caption = f"{opening.gauge}, close to the knee."
            figures.append(Plot(plots.response(*drawn, close_up=True), caption))
    figures += [
        Plot(plots.response(case, response, units), f"{name}, which shows no decompression.")
        for case in findings.cases
        for name, response in case.responses.items()
        if findings.test.gauge(name).type == "crack-strain"
        and all(name != opening.gauge for opening in openings)
    ]
    blocks: list[Markup] = [gallery(figures[:_MOST_PLOTS])] if figures else []
    if openings:
        method = (
            "The load given is that at which the reading first leaves its elastic line. A crack "
            "opens gradually, so straight lines through the two branches (Barr et al. 2013) meet "
            "at a higher load, which would overstate the prestress; it is shown for comparison."
        )
        header = ["Event", "Where", "From", f"Load, {units.force.symbol} (90%)", "Two lines"]
        header += [f"Prestress, {units.steel.symbol} (90%)"]
        rows = [_opening(findings, opening, units) for opening in openings]
        blocks = [paragraph(method), *blocks, table(header, rows, "<<<>")]
    if not (measured := findings.prestress):
        reason = f"The test gives no effective prestress. {sentence(findings.reasons['prestress'])}"
        return Chapter("prestress", title, [*blocks, paragraph(reason)])
    others = _other_prestresses(update) if update else {}
    svg = plots.prestresses(measured.stress, others, units)
    blocks.append(gallery([Plot(svg, "Effective prestress. The band is the test's 90% interval.")]))
    rows = [
        [
            name,
            units.steel.number(value),
            f"{value / measured.stress.value:.3f}",
            f"{1 - value / measured.jacking:.1%}",
        ]
        for name, value in {"This test": measured.stress.value, **others}.items()
    ]
    header = ["Source", titled("Stress", units.steel), "Over the test's", "Loss since jacking"]
    caption = "Mean strand stress at the crack under permanent load, elastic gains included"
    blocks.append(table(header, rows, "<>", caption))
    if update and update.calibrated_prestress is None:
        blocks.append(
            paragraph("No gauge or earlier test had calibrated the twin before this test.")
        )
    return Chapter(
        "prestress",
        title,
        blocks + [worked(s, units.system) for each in findings.prestresses for s in each.sheets],
    )


def _opening(findings: Findings, opening: Opening, units: Units) -> list[str]:
    stress = next((each.stress for each in findings.prestresses if each.opening is opening), None)
    place = [opening.line, None if opening.x is None else units.position(opening.x)]
    return [
        opening.kind.capitalize(),
        " at ".join(filter(None, place)) or NONE,
        opening.gauge or "the test file",
        with_interval(units.force, opening.load),
        number(units.force, opening.two_lines),
        with_interval(units.steel, stress),
    ]


def _other_prestresses(update: Update) -> dict[str, float]:
    if (measured := update.findings.prestress) is None:
        return {}
    others = {
        "This test, by hand": measured.by_hand,
        "Twin, from its file": measured.modelled,
        "Twin, from gauges and earlier tests": update.calibrated_prestress,
        "Twin, after this test": update.after.prestress,
        **{_METHODS.get(name, name): v for name, v in update.findings.code_estimates.items()},
    }
    return {name: value for name, value in others.items() if value is not None}


def tendons(findings: Findings, units: Units) -> Chapter | None:
    if not findings.tendons:
        return None
    force = units.force
    header = ["Gauge", "Tendon", titled("At a load of", force), titled("Before", force)]
    header += [titled("Rise", force), titled("Rise", units.steel)]
    header += [titled("Twin, uncracked", units.steel)]
    rows = [
        [rise.gauge.id, rise.gauge.tendon or NONE]
        + [force.number(value) for value in (rise.load, rise.before, rise.rise)]
        + [
            number(units.steel, value / rise.area if rise.area and value is not None else None)
            for value in (rise.rise, rise.uncracked)
        ]
        for rise in findings.tendons
    ]
    method = (
        "An unbonded tendon takes the mean strain between its anchors, so its force hardly changes "
        "until the bonded steel yields (Consolazio et al. 2022). A steady load cell does not show "
        "that the girder is uncracked."
    )
    figures = [
        Plot(plots.response(case, case.responses[rise.gauge.id], units), f"{rise.gauge.id}.")
        for rise in findings.tendons[:_MOST_PLOTS]
        for case in findings.cases[:1]
        if rise.gauge.id in case.responses
    ]
    return Chapter(
        "tendons",
        "Unbonded tendons",
        [paragraph(method), gallery(figures), table(header, rows, "<<>")],
    )
