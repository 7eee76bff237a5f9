"""Each loading, placed for its extremes at every section of every line that is rated."""

from collections.abc import Mapping, Sequence

from twin.rating.demand import Placing, placings
from twin.rating.influence import Influence
from twin.rating.line import RatedLine
from twin.rating.shares import Shares
from twin.traffic.loadings import Loading


class Traffic:
    def __init__(self, lines: Sequence[RatedLine], shares: Mapping[str, Shares]) -> None:
        self.lines, self.shares = lines, shares
        # Unless variants single out lines, stiffness varies along each in much the same way.
        varied = any(variant.lines for variant in lines[0].bridge.girder.variants)
        self._influences = [Influence(line) for line in (lines if varied else lines[:1])]
        self._placings: dict[Loading, list[Placing]] = {}

    def placings(self, loading: Loading) -> list[Placing]:
        if loading not in self._placings:
            envelopes = [influence.envelope(loading) for influence in self._influences]
            envelopes *= len(self.lines) // len(envelopes)
            self._placings[loading] = [
                placing
                for line, envelope in zip(self.lines, envelopes, strict=True)
                for placing in placings(line, envelope, self.shares[line.name], loading.alone)
            ]
        return self._placings[loading]
