"""Work that is repeated: for years, or until it succeeds."""

import logging
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from connectors.store import StoreUnavailable
from twin.errors import SpanwatchError

log = logging.getLogger(__name__)

PAUSE_AFTER_FAILURE_S = 2.0
RETRY_WAITS_S = (1.0, 3.0)
Result = TypeVar("Result")


def repeat(step: Callable[[], object], pause_s: float, stop: threading.Event) -> None:
    """Call `step` until `stop` is set, outliving any failure. One that repeats is logged once."""
    last_failure = None
    while not stop.is_set():
        try:
            step()
            last_failure = None
        except Exception as error:
            if repr(error) != last_failure:
                log.warning("%s", error, exc_info=not isinstance(error, SpanwatchError))
            last_failure = repr(error)
        stop.wait(max(pause_s, PAUSE_AFTER_FAILURE_S) if last_failure else pause_s)


def retrying(step: Callable[[], Result]) -> Result:
    """Return what `step` returns, trying again after a failure that may be temporary.

    A failure that lasts is raised as a `SpanwatchError`, whatever it was.
    """
    waits = list(RETRY_WAITS_S)
    while True:
        try:
            return step()
        except Exception as error:
            is_known = isinstance(error, SpanwatchError)
            if waits and (not is_known or isinstance(error, StoreUnavailable)):
                time.sleep(waits.pop(0))
            elif is_known:
                raise
            else:
                log.exception("unexpected failure")
                raise SpanwatchError(f"unexpected {type(error).__name__}: {error}") from error
