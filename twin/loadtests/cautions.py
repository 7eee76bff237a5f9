"""What an engineer should know before relying on a test's figures."""

from collections.abc import Iterator

import numpy as np

from twin.loadtests.findings import BELIEVABLE_RATIOS, Findings
from twin.loadtests.model import BridgeUnderTest
from twin.loadtests.openings import most_tension
from twin.loadtests.screening import SetAside
from twin.loadtests.stiffness import DEGRADED
from twin.wording import counted

# The thresholds of the warnings are judgements.
_LEAST_LINEARITY, _MOST_RESIDUAL, _LEAST_COMPOSITE, _NOTABLE_SHEAR = 0.9, 0.25, 0.85, 0.03
_BLUNT_KNEE = 0.25


def cautions(findings: Findings) -> list[str]:
    """The gravest first."""
    found = [*_prestress(findings), *_stiffness(findings), *_sections(findings)]
    if findings.twin:
        found += [*_cracks(findings, findings.twin), *_sharing(findings, findings.twin)]
    found += [describe(item) for item in findings.reduction.set_aside if _is_grave(item)]
    return list(dict.fromkeys(found + findings.reduction.warnings))


def _is_grave(item: SetAside) -> bool:
    return item.fault in ("torn", "stuck", "dead")


def describe(item: SetAside) -> str:
    when = f"between {item.first:,.0f} s and {item.last:,.0f} s"
    when = f"at {item.first:,.0f} s" if item.count == 1 else when
    readings = counted(item.count, "reading")
    return {
        "dropout": f"{item.channel} is missing {readings} {when}.",
        "spike": f"{item.channel} spikes in {readings} {when}, set aside.",
        "torn": f"{item.channel} jumps at {item.first:,.0f} s with no change of load, and stays "
        "there. It is taken as torn or knocked, and set aside from then on.",
        "stuck": f"{item.channel} stops moving at {item.first:,.0f} s; set aside from then on.",
        "dead": f"{item.channel} has no readings, or they never change; it is set aside.",
    }[item.fault]


def _prestress(findings: Findings) -> Iterator[str]:
    for opening in findings.decompressions:
        if (gap := (opening.two_lines or 0.0) / opening.load.value - 1) > _BLUNT_KNEE:
            yield (
                f"{opening.gauge} bends over a wide range of load: two straight lines would put "
                f"decompression {gap:.0%} higher. If the crack never shut fully, ours is too low."
            )
    for each in findings.prestresses:
        source = f"The prestress from the {each.opening.kind} load"
        if each.doubts:
            fate = "does not update the twin"
            if findings.counts(each):
                fate = "is lower than the twin's, so it counts, at twice its uncertainty"
            yield f"{source} is doubtful: {'; and '.join(each.doubts)}. It {fate}."
        elif abs(gap := each.stress.value - each.modelled) > 0.1 * each.modelled:
            side = "above" if gap > 0 else "below"
            yield f"{source} is {abs(gap) / each.modelled:.0%} {side} the bridge file's."


def _stiffness(findings: Findings) -> Iterator[str]:
    reduction, best, ratio = findings.reduction, findings.leading, findings.ratio_to_file
    if ratio and not findings.believable:
        yield (
            f"The stiffness is {ratio.value:.2f} times the bridge file's, outside "
            f"{BELIEVABLE_RATIOS[0]} to {BELIEVABLE_RATIOS[1]}. Check units, positions and shares; "
            "if they are right, inspect the bridge. Stiffness and prestress do not update the twin."
        )
    if best is None:
        return
    name, run = best.gauge.id, best.response.highest
    if (kept := best.response.stiffness_kept) and kept < DEGRADED:
        yield f"{name} lost {1 - kept:.0%} of its stiffness over the cycles; the last is reported."
    if run.linearity < _LEAST_LINEARITY:
        yield (
            f"{name} is not linear: its secant stiffness at the peak is {run.linearity:.0%} of its "
            "elastic stiffness, which is taken from the lower part of the record."
        )
    residual, peak = reduction.residual(name), abs(reduction.peak(name))
    if residual is not None and abs(residual) > _MOST_RESIDUAL * peak:
        yield f"{name} kept {abs(residual) / peak:.0%} of its peak reading after unloading."
    if name in reduction.on_ungauged_bearings:
        yield f"{name} lacks a gauge at one or both bearings, so their movement is still in it."
    if best.ratio and best.gauge.type == "strain":
        yield "The stiffness comes from strain gauges, so it is that of their sections alone."
    if best.shear_share > _NOTABLE_SHEAR:
        yield (
            f"The twin bends but does not shear. Shear would add about {best.shear_share:.0%} to "
            f"{name}, so a real girder will seem that much softer. The interval is widened for it; "
            "`shear_deformation = true` allows for it instead."
        )


def _sections(findings: Findings) -> Iterator[str]:
    show = findings.test.display(findings.bridge)["position"]
    for axis in findings.axes:
        if (action := axis.composite_action) and action.value < _LEAST_COMPOSITE:
            yield (
                f"Composite action at {show(axis.x)} is only {action.value:.0%}. The prestress and "
                "the ratings take it as full."
            )
        if axis.under_a_load:
            yield f"The strain gauges at {show(axis.x)} are under a jack, and so unreliable."
    for rise in findings.tendons:
        if rise.grouted:
            yield f"{rise.gauge.id} is on a grouted tendon, so it says nothing of the span."


def _cracks(findings: Findings, twin: BridgeUnderTest) -> Iterator[str]:
    show = findings.test.display(twin.bridge)
    if (crack := findings.cracking) and crack.kind == "softening" and crack.x is not None:
        yield (
            f"The record softens from {show['force'](crack.load.value)}, so {crack.line} now "
            f"counts as cracked at {show['position'](crack.x)}, where it was most in tension."
        )
    if twin.bridge.girder.material != "concrete":
        return
    cracked = {crack.line for crack in findings.evidence.cracks}
    for line in (line for line in twin.bridge.girder.lines if line not in cracked):
        x, stress = max((most_tension(c, twin, line) for c in findings.cases), key=lambda m: m[1])
        if stress > twin.line(line).rupture[twin.line(line).station(x)]:
            yield (
                f"The twin puts {show['concrete_stress'](stress)} of tension on {line} at "
                f"{show['position'](x)}, above its modulus of rupture. Look for a crack there."
            )


def _sharing(findings: Findings, twin: BridgeUnderTest) -> Iterator[str]:
    for case in findings.cases:
        if case.shares and case.shares.basis == "assumed":
            yield (
                "The girders' shares of the load are assumed, as not every line has a working "
                "gauge, so the intervals are wider."
            )
        if case.shares and case.measured:
            stated, measured = (np.array(case.line_shares(s)) for s in (case.shares, case.measured))
            if np.abs(stated - measured).max() > 0.1:
                line = int(stated.argmax())
                yield (
                    f"The file gives {twin.bridge.girder.lines[line]} {stated[line]:.0%} of the "
                    f"load, but the gauges show {measured[line]:.0%}. Remove `share` to use theirs."
                )
