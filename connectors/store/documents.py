"""The twin's results as compressed JSON. Stored names are a format: they may never change."""

import base64
import json
import zlib
from dataclasses import fields, is_dataclass
from functools import cache
from importlib import import_module
from typing import Any

_CLASSES = {
    "twin.analysis.section_state": ("State",),
    "twin.calibration.calibration": ("Calibration", "FittedGauge"),
    "twin.calibration.load_cells": ("CellBaseline",),
    "twin.calibration.outlook": ("JointOutlook", "Outlook", "SectionOutlook"),
    "twin.analysis.parameters": ("Parameters",),
    "twin.calibration.probes": ("Trace",),
    "twin.calibration.review": ("Review",),
    "twin.checks.assessment": ("Assessment", "SensorHealth"),
    "twin.checks.result": ("CheckResult",),
    "twin.health.findings": ("Fault", "Findings", "StructuralChange"),
}
_TAG = "\n"  # which no name in a bridge file can be


def encode(result: object) -> bytes:
    return zlib.compress(json.dumps(result, default=_plain, separators=(",", ":")).encode(), 1)


def decode(document: bytes) -> Any:
    """A list that is a field of a result comes back as a tuple."""
    return json.loads(zlib.decompress(document), object_hook=_revived)


def _plain(value: Any) -> object:
    if is_dataclass(value):
        return {_TAG: type(value).__name__} | {
            f.name: getattr(value, f.name) for f in fields(value)
        }
    if not value.shape:
        return value.item()
    data = base64.b64encode(value.astype("<f8").tobytes()).decode()
    return {_TAG: "array", "shape": value.shape, "data": data}


def _revived(table: dict[str, Any]) -> object:
    if (name := table.pop(_TAG, None)) is None:
        return table
    if name == "array":
        import numpy as np  # which `status` does without

        return np.frombuffer(base64.b64decode(table["data"]), "<f8").reshape(table["shape"])
    return _class(name)(**{k: tuple(v) if isinstance(v, list) else v for k, v in table.items()})


@cache
def _class(name: str) -> Any:
    module = next(module for module, names in _CLASSES.items() if name in names)
    return getattr(import_module(module), name)
