"""The tables of `spanwatch predict`, for the terminal and as JSON."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spanwatch.listings.listing import Listing
    from twin.prediction.question import Question

# Each names a module of this package, and its function from a `Question` to listings. A module is
# loaded only when it is asked for, since some need scipy.
TOPICS = {
    "camber": ("sustained", "camber"),
    "restraint": ("sustained", "restraint"),
    "joints": ("joints", "joints"),
    "post-tensioning": ("joints", "post_tensioning"),
    "service": ("actions", "service"),
    "traffic": ("actions", "traffic"),
    "temperature": ("actions", "temperature"),
    "losses": ("losses", "losses"),
    "strand-range": ("cracks", "strand_range"),
    "cracks": ("cracks", "cracks"),
}


def answer(question: Question, topic: str) -> list[Listing]:
    """Return the listings of one of `TOPICS`."""
    module, function = TOPICS[topic]
    return list(getattr(import_module(f"{__name__}.{module}"), function)(question))
