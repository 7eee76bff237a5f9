"""The packaged old bridge takes the edits that its guide shows."""

import re
import tomllib

from tests.support import ROOT
from twin.bridge import parse_bridge


def test_the_guides_measurements_and_restressing_fit_the_example():
    example = (ROOT / "spanwatch" / "examples" / "old-bridge.toml").read_text(encoding="utf-8")
    guide = (ROOT / "docs" / "old-bridge.md").read_text(encoding="utf-8")
    measurements, restressed = re.findall(r"```toml\n(.*?)```", guide, re.DOTALL)
    edited = example.replace('id = "T1"\n', f'id = "T1"\n{restressed}') + measurements
    bridge = parse_bridge(tomllib.loads(edited))
    assert "INVENTED" in example
    assert bridge.guesses
    assert [each.kind for each in bridge.measurements] == [*["concrete-stress"] * 2, "lift-off"]
    assert len(bridge.tendon("T1").restressed) == 1
