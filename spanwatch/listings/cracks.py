"""The strands' stress range with and without cracks, and what pre-release cracks cost."""

from collections.abc import Iterator

import numpy as np

from spanwatch.listings.actions import NO_TRAFFIC, loadings
from spanwatch.listings.listing import Cell, Kind, Listing
from twin.codes.aci_215_1994 import aci_215_limit
from twin.line.girder_line import GirderLine
from twin.line.shares import carries_traffic
from twin.prediction.cracks import camber_lost, cracking_loads
from twin.prediction.question import Question


def strand_range(question: Question) -> Iterator[Listing]:
    """Return the lowest bonded strand's stress range under each load, by three methods."""
    bridge, title = question.bridge, f"Stress range of the lowest bonded strand on {question.line}"
    rows: list[list[Cell]] = []
    notes = ["At an open crack the range lies between partially cracked and cracked."]
    for at in question.in_service:
        if not carries_traffic(bridge, at):
            notes.append(NO_TRAFFIC)
            continue
        line = question.line_at(at)
        loads = {name: line.live_moments(loading) for name, loading in loadings(bridge).items()}
        for station, (x, steel) in enumerate(zip(line.x, line.lowest_steel, strict=True)):
            where, cracked = bridge.display["position"](x), line.is_cracked(x)
            if steel is None:
                notes.append(f"No strand is bonded at {where}.")
                continue
            for name, moments in loads.items():
                ranges = np.ptp(line.steel_stress_change(station, steel, moments[:, station]), 1)
                if np.isnan(ranges).any():
                    notes.append(f"At {where}, the cracked section cannot carry {name}.")
                state = "has cracked" if cracked else "uncracked"
                rows.append([at, x, name, *ranges, state, aci_215_limit(steel.strength, cracked)])
    columns: dict[str, Kind] = {"at": "time", "x": "position", "load": "text"}
    columns |= dict.fromkeys(("uncracked", "partially_cracked", "cracked"), "steel_stress")
    columns |= {"state": "text", "aci_215_limit": "steel_stress"}
    notes = list(dict.fromkeys(notes + question.early_notes))
    yield Listing("strand_range", title, columns, rows, notes)


def cracks(question: Question) -> Iterator[Listing]:
    """Return what pre-release cracks cost in compression, camber and cracking load."""
    line = question.line_at(question.latest)
    yield _each_crack(line)
    if line.top_cracks:
        yield _camber_lost(question)
    bridge = question.bridge
    if bridge.girder.material == "concrete" and carries_traffic(bridge, question.latest):
        yield _cracking_load(question)


def _each_crack(line: GirderLine) -> Listing:
    x = np.array([effect.crack.x for effect in line.top_cracks])
    rows = [
        (effect.crack.x, effect.crack.depth, effect.crack.width, effect.opening, lost)
        for effect, lost in zip(line.top_cracks, line.crack_stress(x, 0.0), strict=True)
    ]
    columns: dict[str, Kind] = {"x": "position", "depth": "size", "width": "size"}
    columns |= {"still_open": "size", "bottom_compression_lost": "concrete_stress"}
    others = sorted({crack.line for crack in line.bridge.pre_release_cracks} - {line.name})
    notes = [] if rows else [f"The file lists no `pre_release_cracks` on {line.name}."]
    notes += [f"See also --line {name}." for name in others]
    return Listing("pre_release_cracks", f"Pre-release cracks on {line.name}", columns, rows, notes)


def _camber_lost(question: Question) -> Listing:
    rows = list(camber_lost(question))
    columns: dict[str, Kind] = {"span": "count"}
    columns |= dict.fromkeys(("without_cracks", "lost", "lost_by_geometry"), "size")
    note = "Geometric compatibility is a comparison only."
    return Listing("camber_lost", "Midspan camber at release", columns, rows, [note])


def _cracking_load(question: Question) -> Listing:
    rows = [
        (at, span, whole.load, cracked.load, cracked.x)
        for at in question.in_service
        if carries_traffic(question.bridge, at)
        for span, (whole, cracked) in enumerate(cracking_loads(question, at), start=1)
    ]
    columns: dict[str, Kind] = {"at": "time", "span": "count", "without_cracks": "ratio"}
    columns |= {"with_cracks": "ratio", "x": "position"}
    title = "Load that cracks the soffit, in multiples of the line's share of HL-93"
    return Listing("cracking_load", title, columns, rows, question.early_notes)
