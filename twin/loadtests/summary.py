"""A test's results as JSON: SI units, in the multiples that the keys name, and UTC times."""

from typing import Any

import numpy as np

from twin.loadtests.cautions import cautions
from twin.loadtests.findings import Findings
from twin.loadtests.openings import Opening
from twin.loadtests.record import Estimate
from twin.loadtests.stiffness import GaugeStiffness, rigidity_of
from twin.loadtests.update import Update
from twin.times import iso
from twin.units import MPA

Document = dict[str, Any]
_KN, _MM = 1e3, 1e-3


def _in(value: float | None, size: float = 1.0) -> float | None:
    return None if value is None or not np.isfinite(value) else float(value / size)


def _interval(estimate: Estimate | None, size: float = 1.0) -> Document | None:
    if estimate is None:
        return None
    return {key: _in(getattr(estimate, key), size) for key in ("value", "low", "high")}


def all_cautions(findings: Findings, update: Update | None) -> list[str]:
    return [*(update.cautions() if update else ()), *cautions(findings)]


def summary(findings: Findings, update: Update | None = None) -> Document:
    """Without `update` it holds only what the record shows."""
    record, bridge = findings.reduction.record, findings.bridge
    opening, prestress = findings.decompression, findings.prestress
    headlines = {
        "stiffness_ratio": (update.before.stiffness_ratio if update else None, 1.0, "stiffness"),
        "decompression_load_kn": (opening.load if opening else None, _KN, "decompression"),
        "effective_prestress_mpa": (prestress.stress if prestress else None, MPA, "prestress"),
    }
    document: Document = {"bridge": bridge.id if bridge else None, "test": findings.test.id}
    document |= {"start": iso(record.start), "end": iso(record.end)}
    reasons = {}
    for key, (estimate, size, subject) in headlines.items():
        document[key] = _in(estimate.value, size) if estimate else None
        if estimate is None:
            reasons[key] = findings.reasons.get(subject, "no bridge model was used")
    document["rating"] = {"inventory": None, "operating": None}
    if update:
        document["rating"] = update.after.rating.as_json()
        document["rating_before"] = update.before.rating.as_json()
        document |= _against_the_twin(update)
    if reason := update.after.rating.reason if update else "no bridge model was used":
        reasons["rating"] = reason
    document["intervals"] = {key: _interval(e, size) for key, (e, size, _) in headlines.items()}
    document |= {"reasons": reasons, "warnings": all_cautions(findings, update)}
    return document | _from_the_record(findings)


def _against_the_twin(update: Update) -> Document:
    findings = update.findings
    prestress, lines = findings.prestress, findings.bridge.girder.lines if findings.bridge else ()
    beside = prestress and {
        "by_hand": prestress.by_hand,
        "bridge_file": prestress.modelled,
        "calibrated_before": update.calibrated_prestress,
        "calibrated_after": update.after.prestress,
        **findings.code_estimates,
    }
    return {
        "stiffness_ratio_to_bridge_file": _interval(findings.ratio_to_file),
        "stiffness_since": {change.test: _interval(change.ratio) for change in update.changes},
        "other_prestress_mpa": {name: _in(value, MPA) for name, value in (beside or {}).items()},
        "distribution": [
            {
                "loads": [index + 1 for index in case.loads],
                "basis": case.shares.basis,
                "shares": dict(zip(lines, case.line_shares(case.shares), strict=True)),
                "measured": case.measured
                and dict(zip(lines, case.line_shares(case.measured), strict=True)),
            }
            for case in findings.cases
            if case.shares
        ],
        "cracks": [{"line": crack.line, "x_m": crack.x} for crack in findings.evidence.cracks],
    }


def _from_the_record(findings: Findings) -> Document:
    reduction = findings.reduction
    return {
        "peak_load_kn": reduction.peak_load / _KN,
        "cycles": len(reduction.cycles),
        "steps": [
            {"start_s": hold.start, "end_s": hold.end, "load_kn": hold.load / _KN}
            for hold in reduction.holds
        ],
        "deflections": [
            _deflection(findings, each)
            for each in findings.stiffnesses
            if each.gauge.type == "deflection"
        ],
        "neutral_axes": [
            {
                "line": axis.line,
                "x_m": axis.x,
                "height_m": _interval(axis.height),
                "height_at_peak_m": _in(axis.at_peak),
                "composite_action": _interval(axis.composite_action),
            }
            for axis in findings.axes
        ],
        "openings": [_opening(opening) for opening in findings.openings],
        "tendons": [
            {
                "gauge": rise.gauge.id,
                "force_before_kn": rise.before / _KN,
                "rise_kn": rise.rise / _KN,
                "rise_mpa": _in(rise.rise / rise.area, MPA) if rise.area else None,
                "load_kn": rise.load / _KN,
            }
            for rise in findings.tendons
        ],
        "set_aside": [
            {
                "channel": item.channel,
                "fault": item.fault,
                "count": item.count,
                "first_s": item.first,
                "last_s": item.last,
            }
            for item in reduction.set_aside
        ],
    }


def _deflection(findings: Findings, each: GaugeStiffness) -> Document:
    name, reduction = each.gauge.id, findings.reduction
    residual, run = reduction.residual(name), each.response.highest
    document: Document = {
        "gauge": name,
        "stiffness_kn_per_mm": _interval(each.stiffness, _KN / _MM),
        "secant_stiffness_kn_per_mm": _in(run.linearity / run.line.slope, _KN / _MM),
        "elastic_up_to_kn": run.line.end / _KN,
        "ratio_to_bridge_file": _interval(each.ratio),
        "flexural_rigidity_knm2": _in(rigidity_of(each, findings.bridge), _KN),
        "linearity": _in(run.linearity),
        "last_cycle_over_first": _in(each.response.stiffness_kept),
        "peak_mm": reduction.peak(name) / _MM,
        "residual_mm": _in(residual, _MM),
    }
    if residual is None:
        document["reasons"] = {"residual_mm": "the gauge has no unloaded readings at both ends"}
    return document


def _opening(opening: Opening) -> Document:
    return {
        "kind": opening.kind,
        "line": opening.line,
        "x_m": opening.x,
        "gauge": opening.gauge,
        "load_kn": _interval(opening.load, _KN),
        "two_line_load_kn": _in(opening.two_lines, _KN),
    }
