"""Code estimates of the strands' loss, beside the time-step result."""

from collections.abc import Iterator

from spanwatch.listings.listing import Cell, Kind, Listing
from twin.line.losses import bonded_strands, code_losses, codes_cover, strand_stress
from twin.prediction.question import Question

_BY_CODE_ALONE = ("shrinkage", "creep", "relaxation", "deck_shrinkage", "total", "elastic_gain")
_PARTS = ("elastic_shortening", *_BY_CODE_ALONE, "net")


def losses(question: Question) -> Iterator[Listing]:
    """Return the strands' loss of stress by the time-step analysis and by each code."""
    bridge = question.bridge
    rows: list[list[Cell]] = []
    notes = [
        "Losses count from just before release. Set `net` beside the time-step result. The code "
        "estimates use the file's concrete, and take the span as simple."
    ]
    lines = [question.line_at(at) for at in question.times]
    if not all(map(codes_cover, lines)):
        notes.append("The code estimates do not cover tendons in the girder or a replaced deck.")
    for station, x in enumerate(question.stations):
        if (strands := bonded_strands(lines[0], station)) is None:
            notes.append(f"No strand is bonded at {bridge.display['position'](x)}.")
            continue
        released = bridge.girder_at(question.line, x).first_loaded
        for line in (line for line in lines if line.instant >= released):
            at = line.instant
            elastic, net = (
                strands.stress - strand_stress(line, station, t) for t in (released, at)
            )
            rows.append([at, x, "time-step", elastic, *[None] * len(_BY_CODE_ALONE), net])
            for name, found in code_losses(line, station).items():
                rows.append([at, x, name, *(getattr(found, part) for part in _PARTS)])
    columns: dict[str, Kind] = {"at": "time", "x": "position", "method": "text"}
    columns |= dict.fromkeys(_PARTS, "steel_stress")
    yield Listing("losses", f"Loss of strand stress on {question.line}", columns, rows, notes)
