"""The strands' stress range with and without cracks, and what pre-release cracks cost."""

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite

import numpy as np

from twin.checks.service import carries_traffic, service_stations
from twin.cracking.cracking_load import first_crack, modulus_of_rupture
from twin.cracking.fatigue import aci_215_limit
from twin.cracking.pre_release import geometric_camber
from twin.cracking.strand_range import strand_stress_change
from twin.errors import SpanwatchError
from twin.line.from_history import section_at
from twin.line.top_cracks import TopCracks
from twin.line.transient import Transients
from twin.prediction.actions import NO_TRAFFIC, live_moments, transients_at
from twin.prediction.listing import Cell, Kind, Listing
from twin.prediction.question import Question, middles


def strand_range(question: Question) -> Iterator[Listing]:
    bridge, line = question.bridge, question.line
    title = f"Stress range of the lowest bonded strand on {line}"
    if not carries_traffic(bridge):
        yield Listing("strand_range", title, notes=[NO_TRAFFIC])
        return
    rows: list[list[Cell]] = []
    notes = ["At an open crack the range lies between partially cracked and cracked."]
    top_cracks = TopCracks(bridge, line)
    for at in question.in_service:
        loads = live_moments(transients_at(question, at))
        for station, x in enumerate(question.stations):
            girder, where = bridge.girder_at(line, x), bridge.display["position"](x)
            section = section_at(question.history, station, at, question.ensemble)
            strands = [
                layer
                for layer in section.steel
                if isfinite(layer.yield_strength) and layer.height < bridge.girder_depth
            ]
            if not strands:
                notes.append(f"No strand is bonded at {where}.")
                continue
            lowest = min(strands, key=lambda layer: layer.height)
            if girder.lowest_strand_height is not None:
                lowest = replace(lowest, height=girder.lowest_strand_height)
            soffit = section.girder.bottom_stress + top_cracks.stress(np.array([x]), 0.0)[0]
            weakened = replace(section.girder, bottom_stress=soffit)
            section = replace(section, concrete=(weakened, *section.concrete[1:]))
            cracked = any(
                c.line == line and c.found <= at and abs(c.x - x) <= bridge.girder_depth
                for c in bridge.cracks
            )
            strength = min(steel.strength for steel in (*girder.strands, *girder.tendons))
            for name, moments in loads.items():
                try:
                    change = strand_stress_change(section, lowest, moments[:, station])
                    ranges = [float(np.ptp(stresses)) for stresses in vars(change).values()]
                except SpanwatchError as error:
                    notes.append(f"At {where}, {error}.")
                    ranges = [np.nan] * 3
                state = "has cracked" if cracked else "uncracked"
                rows.append([at, x, name, *ranges, state, aci_215_limit(strength, cracked)])
    columns: dict[str, Kind] = {"at": "time", "x": "position", "load": "text"}
    columns |= dict.fromkeys(("uncracked", "partially_cracked", "cracked"), "steel_stress")
    columns |= {"state": "text", "aci_215_limit": "steel_stress"}
    notes = list(dict.fromkeys(notes + question.early_notes))
    yield Listing("strand_range", title, columns, rows, notes)


def cracks(question: Question) -> Iterator[Listing]:
    top_cracks = TopCracks(question.bridge, question.line)
    yield _each_crack(question, top_cracks)
    if top_cracks.effects:
        yield _camber_lost(question, top_cracks)
    if question.bridge.girder.material == "concrete" and carries_traffic(question.bridge):
        yield _cracking_load(question, top_cracks)


def _each_crack(question: Question, top_cracks: TopCracks) -> Listing:
    x = np.array([crack.x for crack in top_cracks.cracks])
    rows = [
        (effect.crack.x, effect.crack.depth, effect.crack.width, effect.opening, lost)
        for effect, lost in zip(top_cracks.effects, top_cracks.stress(x, 0.0), strict=True)
    ]
    columns: dict[str, Kind] = {"x": "position", "depth": "size", "width": "size"}
    columns |= {"still_open": "size", "bottom_compression_lost": "concrete_stress"}
    others = sorted({crack.line for crack in question.bridge.pre_release_cracks} - {question.line})
    notes = [] if rows else [f"The file lists no `pre_release_cracks` on {question.line}."]
    notes += [f"See also --line {line}." for line in others]
    return Listing(
        "pre_release_cracks", f"Pre-release cracks on {question.line}", columns, rows, notes
    )


def _camber_lost(question: Question, top_cracks: TopCracks) -> Listing:
    bridge, history = question.bridge, question.history_at(middles(question.bridge))
    rows = []
    for span, lost in enumerate(top_cracks.deflection(history.x)):
        if here := [crack for crack in top_cracks.cracks if bridge.span_at(crack.x) == span]:
            girder = bridge.girder_at(question.line, history.x[span])
            whole = -history.at(history.deflection, girder.first_loaded)[0, 0, span]
            geometric = geometric_camber(
                whole,
                bridge.spans[span],
                axis_depth=girder.section.top - girder.section.centroid,
                crack_depth=float(np.mean([crack.depth for crack in here])),
                total_width=sum(crack.width for crack in here),
            )
            rows.append((span + 1, whole, lost, whole - geometric))
    columns: dict[str, Kind] = {"span": "count"}
    columns |= dict.fromkeys(("without_cracks", "lost", "lost_by_geometry"), "size")
    note = "Geometric compatibility is a comparison only."
    return Listing("camber_lost", "Midspan camber at release", columns, rows, [note])


def _cracking_load(question: Question, top_cracks: TopCracks) -> Listing:
    bridge, line = question.bridge, question.line
    x = service_stations(bridge, line)
    history, lost, rows = question.history_at(x), top_cracks.stress(x, 0.0), []
    clear = history.member.mesh.from_bearing[history.member.mesh.stations] > bridge.girder_depth / 2
    for at in question.in_service:
        actions = Transients(bridge, line, history.member, at, question.ensemble)
        per_load = actions.traffic("girder", np.zeros(1))[1]
        sustained = history.at(history.stress("girder", 0.0), at)[0, 0]
        for span, middle in enumerate(middles(bridge)):
            here = clear & (history.member.mesh.span_of(x) == span)
            concrete = bridge.concrete[str(bridge.girder_at(line, middle).concrete)]
            whole, found = (
                first_crack(
                    x[here], stress[here], per_load[here], modulus_of_rupture(concrete.strength)
                )
                for stress in (sustained, sustained + lost)
            )
            rows.append((at, span + 1, whole.load, found.load, found.x))
    columns: dict[str, Kind] = {"at": "time", "span": "count", "without_cracks": "ratio"}
    columns |= {"with_cracks": "ratio", "x": "position"}
    title = "Load that cracks the soffit, in multiples of the line's share of HL-93"
    return Listing("cracking_load", title, columns, rows, question.early_notes)
