"""Spanwatch: a digital-twin service for monitored prestressed bridges.

The names in `__all__` are the public API, which docs/python.md describes. Importing them loads
nothing heavy: each function imports what it needs when it is called.
"""

from typing import TYPE_CHECKING

from spanwatch import _clashes  # noqa: F401  (first, since the imports below would fail obscurely)
from spanwatch._bridge import Bridge, load_bridge, predict, rate
from spanwatch._results import (
    Alert,
    Backtest,
    Check,
    Imported,
    LoadRating,
    Note,
    Prediction,
    Reanalysis,
    SensorHealth,
    State,
    Status,
    WhatIf,
    WhatNext,
)
from spanwatch._site import Site
from twin.errors import InputError, SpanwatchError

__all__ = [
    "Alert",
    "Backtest",
    "Bridge",
    "Check",
    "Imported",
    "InputError",
    "LoadRating",
    "Note",
    "Prediction",
    "Reanalysis",
    "SensorHealth",
    "Site",
    "SpanwatchError",
    "State",
    "Status",
    "WhatIf",
    "WhatNext",
    "__version__",
    "load_bridge",
    "predict",
    "rate",
]

if TYPE_CHECKING:
    __version__: str
else:

    def __getattr__(name: str) -> str:
        if name != "__version__":
            raise AttributeError(f"module 'spanwatch' has no attribute {name!r}")
        from importlib.metadata import version

        return version("spanwatch")
