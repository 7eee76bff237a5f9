"""What a release has stored, every later one must read. So a new field needs a default.

The sample is the results of a run on simulated readings, with their lists and arrays cut short.
"""

import json
import zlib
from pathlib import Path

import pytest

from connectors.store.derived import documents
from flows.alerts.status import status_document

TEXT = Path(__file__).with_name("stored-format-1.json").read_text(encoding="utf-8")
SAMPLES = json.loads(TEXT)
RENAMED = {"strains": "sizes"}  # by an upgrade of the stored class


def decoded(kind):
    return documents.decode(zlib.compress(json.dumps(SAMPLES[kind]).encode()))


def holds(now, then):
    if isinstance(then, dict):
        then = {RENAMED.get(key, key): value for key, value in then.items()}
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return json.dumps(now) == json.dumps(then)


@pytest.mark.parametrize("kind", SAMPLES)
def test_each_stored_result_is_read_without_loss(kind):
    assert holds(json.loads(zlib.decompress(documents.encode(decoded(kind)))), SAMPLES[kind])


def test_a_stored_assessment_is_shown():
    shown = status_document("vt-mockup", decoded("assessment"))
    assert (shown["as_of"], shown["status"]) == ("2006-06-24T14:00:00Z", "ok")
