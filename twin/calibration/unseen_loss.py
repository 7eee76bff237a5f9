"""The losses of force that no load cell would have shown, as effects."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from twin.bridge import Bridge
from twin.bridge.sensors import TendonCell
from twin.bridge.steel import Tendon
from twin.calibration.effects import Effect
from twin.calibration.load_cells import is_relative
from twin.calibration.observations import Observations
from twin.units import DAY, YEAR

# Standard deviations of the share lost. They are assumptions; see docs/calibration.md.
_IN_THE_RECORD, _IN_FULL_AFTER = 0.30, YEAR
_BEFORE_THE_RECORD, _BEFORE_IN_FULL_AFTER = 0.10, 10 * YEAR
_SPELL, _MOST_SPELLS = 120 * DAY, 6
_SHORTEST = 60 * DAY


def unseen_losses(
    bridge: Bridge, read: Sequence[Observations], changed_cells: Collection[str], now: float
) -> Iterator[Effect]:
    """Yield the losses that unbonded tendons may have had, given the gauges' observations.

    The change of a cell in `changed_cells` has been seen, and its own check answers for it.
    """
    first = min((float(each.times[0]) for each in read), default=None)
    together: dict[tuple[bool, float], list[str]] = defaultdict(list)
    for tendon in bridge.tendons:
        start = max(tendon.stressed, bridge.completed)
        if tendon.is_grouted(now if read else np.inf) or tendon.is_removed(now):
            continue
        cells = [cell for cell in bridge.sensors_of(TendonCell) if cell.tendon == tendon.id]
        end = start + _BEFORE_IN_FULL_AFTER if first is None else first
        end = min(end, tendon.removed or np.inf)
        if all(map(is_relative, cells)) and end - start >= YEAR:
            size = _BEFORE_THE_RECORD * min((end - start) / _BEFORE_IN_FULL_AFTER, 1) ** 0.5
            yield Effect("unseen loss", (tendon.id,), size, start, end)
        if first is not None and not any(cell.id in changed_cells for cell in cells):
            since = max(start, first, _watched_until(tendon, cells, read))
            together[tendon in bridge.girder.tendons, since].append(tendon.id)
    for (_, since), tendons in together.items():
        if now - since >= _SHORTEST:
            yield from _spells(tuple(tendons), since, now)


def _watched_until(
    tendon: Tendon, cells: Sequence[TendonCell], read: Sequence[Observations]
) -> float:
    """A cell that gave the fit nothing is still judged by `tendon-force`."""
    ends = [float(each.times[-1]) for each in read if each.probe.tendon == tendon.id]
    return max(ends, default=np.inf if cells else -np.inf)


def _spells(tendons: tuple[str, ...], start: float, end: float) -> Iterator[Effect]:
    """A random walk, as an independent loss in each of a few spells."""
    count = int(np.clip(round((end - start) / _SPELL), 1, _MOST_SPELLS))
    size = _IN_THE_RECORD * (min((end - start) / _IN_FULL_AFTER, 1) / count) ** 0.5
    for since, until in pairwise(np.linspace(start, end, count + 1).tolist()):
        yield Effect("unseen loss", tendons, size, since, until)
