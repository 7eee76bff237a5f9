"""Each loading, placed for its extremes at every section of every line that is rated."""

from collections.abc import Iterator, Mapping, Sequence

from twin.line.shares import Shares
from twin.rating.demand import Placing
from twin.rating.line import RatedLine
from twin.traffic.loadings import Loading


class Traffic:
    def __init__(self, lines: Sequence[RatedLine], shares: Mapping[str, Shares]) -> None:
        self.lines, self.shares = lines, shares
        # Unless variants single out lines, stiffness varies along each in much the same way.
        self._varied = any(variant.lines for variant in lines[0].bridge.girder.variants)
        self._placings: dict[Loading, list[Placing]] = {}

    def placings(self, loading: Loading) -> list[Placing]:
        """Return a placing for each line, extreme and section."""
        if loading not in self._placings:
            self._placings[loading] = list(self._place(loading))
        return self._placings[loading]

    def on_simple_spans(self, loading: Loading) -> list[Placing]:
        """Return the placings as they would be if no pier were continuous."""
        return list(self._place(loading, simple=True))

    def _place(self, loading: Loading, simple: bool = False) -> Iterator[Placing]:
        for line in self.lines:
            if self._varied or line is self.lines[0]:
                influence = line.simple_span_influence if simple else line.rated_influence
                envelope, hogs = influence.envelope(loading), influence.hogs.tolist()
            shares = [
                self.shares[line.name].at(station.x, hogging, loading.alone)
                for station, hogging in zip(line.stations, hogs, strict=True)
            ]
            for extreme, effects in enumerate(envelope.effects.tolist()):
                sections = zip(
                    line.stations, shares, *effects, envelope.causes[extreme], strict=True
                )
                for station, share, moment, shear, cause in sections:
                    bending = share.sagging if moment >= 0 else share.hogging
                    yield Placing(
                        station, extreme, moment, shear, bending, share.shear, cause, simple
                    )
