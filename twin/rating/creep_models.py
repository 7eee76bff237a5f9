"""The same bridge under each code's creep and shrinkage."""

from math import e

from twin.analysis.factors import Ensemble, Process, toward
from twin.bridge import Bridge

_PROCESSES: tuple[Process, ...] = ("creep", "shrinkage")


def as_model(bridge: Bridge, model: str) -> Ensemble:
    """Return the set in which every concrete follows `model`'s curves, and keeps its moduli."""
    others = [name for name, concrete in bridge.concrete.items() if concrete.model != model]
    # A factor's logarithm is its share, so e is the whole of the other model.
    return Ensemble({toward(process, name, model): e for process in _PROCESSES for name in others})
