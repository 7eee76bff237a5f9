"""Load and resistance factor rating of a bridge in its present state."""

from twin.rating.bridge_rating import rate, vehicle_names
from twin.rating.evidence import DiagnosticTest
from twin.rating.point_load import under_point_load
from twin.rating.result import (
    Capacity,
    DeckCheck,
    Failure,
    PointLoadResult,
    RatingFactor,
    RatingResult,
    SideBySide,
    VehicleRating,
)

__all__ = [
    "Capacity",
    "DeckCheck",
    "DiagnosticTest",
    "Failure",
    "PointLoadResult",
    "RatingFactor",
    "RatingResult",
    "SideBySide",
    "VehicleRating",
    "rate",
    "under_point_load",
    "vehicle_names",
]
