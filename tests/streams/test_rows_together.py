"""Messages that are opened together mean what each means alone."""

import json

import numpy as np
import pytest

from connectors.mqtt.subscriber import MqttMessage
from connectors.payloads.formats import decode, decode_together
from connectors.payloads.parsing import MAX_BYTES
from connectors.store.raw import refusals
from flows.ingest.mqtt_messages import MessageWriter
from flows.ingest.stream_writer import Intake
from tests.streams.rig import T0, new_site, refused


def row(time, **values):
    return json.dumps({"time": time, "values": values}).encode()


PLAIN = [row(T0, a=1.5, b=2), row("2006-05-01T13:00:00.25+02:00", a=None, b="7"), row(T0, a=3, b=4)]


def test_rows_of_one_table_are_the_messages_in_order():
    ((_, together),) = decode_together(PLAIN).batches
    alone = [decode(content, None).batches[0][1] for content in PLAIN]
    assert together.stamps.tolist() == [batch.stamps[0] for batch in alone]
    for name in "ab":
        np.testing.assert_array_equal(together.values[name], [b.values[name][0] for b in alone])


@pytest.mark.parametrize(
    "odd",
    [
        b"",
        b"{",
        b"air a=1,b=2",
        row(T0),
        row(T0, a=1),
        row(T0, a=1, b="word"),
        row("2006-05-01T12:00:00", a=1, b=2),
        json.dumps({"time": T0, "rate_hz": 5, "values": {"a": 1, "b": 2, "c": [1, 2]}}).encode(),
    ],
)
def test_any_other_message_has_all_opened_one_by_one(odd):
    assert decode_together([odd, *PLAIN]) is None
    assert decode_together([*PLAIN, odd]) is None


def test_each_message_for_an_unknown_bridge_is_set_aside(tmp_path):
    site = new_site(tmp_path, "")
    messages = [
        MqttMessage("spanwatch/elsewhere/readings", content, float(T0)) for content in PLAIN
    ]
    assert MessageWriter(Intake(site)).commit(messages)
    assert [each.content for each in refused(site)] == PLAIN


def test_the_longest_message_is_kept_whole():
    assert refusals.LONGEST_CONTENT >= MAX_BYTES
