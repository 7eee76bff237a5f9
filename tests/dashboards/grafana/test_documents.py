"""The dashboards as documents: Grafana's schemas, and what they do not check."""

import json
import re
import tomllib
from itertools import combinations

import pytest
from jsonschema import Draft7Validator

from dashboards.grafana.boards import bridge_dashboards
from dashboards.grafana.names import PAGES, dashboard_uid
from tests.dashboards.pier import PIER, UNIT
from tests.support import MOCKUP_FILE, make_site, mockup_document, shared_file, spanwatch
from twin.bridge import parse_bridge, parse_monitored

# By the schema of each one's options. A trend is a time series but for its x axis.
PANEL_TYPES = {
    "table": "table",
    "timeseries": "timeseries",
    "trend": "timeseries",
    "state-timeline": "statetimeline",
}
SYMBOLS = ("psi", "ksi", "kip", "in", "°F", "MPa", "kN", "mm", "°C", "µε", "years")
SYMBOLS += ("deg", "%", "g", UNIT)
UNITS = {"none", "dateTimeFromNow", *(f"suffix: {symbol}" for symbol in SYMBOLS)}
NEWER_THAN_THE_SCHEMA = {"hideFrom.viz", "wrapText"}  # how Grafana 12.2 and later hide and wrap
# The schema's choice between these lost what tells them apart, and so accepts none.
CELLS = {"auto": "TableAutoCellOptions", "color-background": "TableColoredBackgroundCellOptions"}


@pytest.fixture(scope="module")
def documents(tmp_path_factory):
    site = make_site(tmp_path_factory.mktemp("site"))
    text = MOCKUP_FILE.with_name("three-span.toml").read_text(encoding="utf-8")
    (site / "bridges" / "b.toml").write_text(text.replace('"US"', '"SI"'), encoding="utf-8")
    run = spanwatch("grafana", "export", site / "new" / "out", "--site", site)
    assert run.returncode == 0, run.stderr
    assert not (site / ".spanwatch").exists()
    found = [json.loads(path.read_text()) for path in (site / "new" / "out").glob("*.json")]
    assert len(found) == 7
    bare = {k: v for k, v in mockup_document().items() if k not in ("sensors", "deck", "haunch")}
    found += bridge_dashboards(parse_bridge(bare | {"id": "bare"}))
    return found + bridge_dashboards(parse_monitored(tomllib.loads(PIER)))


def panels(document):
    return [panel for panel in document["panels"] if panel["type"] != "row"]


def overrides(panel):
    listed = panel["fieldConfig"].get("overrides", [])
    return [(one["id"], one["value"]) for override in listed for one in override["properties"]]


def schema(name, definition):
    found = json.loads(shared_file("grafana-schema", f"{name}.jsonschema.json").read_text())
    if name == "dashboard":
        # Grafana's source gives these two any type, which the schema's generator wrote as "object".
        # Each override is checked below instead, against the type of the property that it sets.
        found["definitions"]["MatcherConfig"]["properties"]["options"] = {"type": "string"}
        found["definitions"]["DynamicConfigValue"]["properties"]["value"] = {}
    return Draft7Validator(found | {"$ref": f"#/definitions/{definition}"})


def test_dashboards_options_and_overrides_follow_grafanas_schemas(documents):
    whole, standard = schema("dashboard", "Dashboard"), schema("dashboard", "FieldConfig")
    options = {kind: schema(name, "Options") for kind, name in PANEL_TYPES.items()}
    custom = {kind: schema(name, "FieldConfig") for kind, name in PANEL_TYPES.items()}
    cells = {kind: schema("table", definition) for kind, definition in CELLS.items()}
    assert not whole.is_valid(documents[0] | {"pannels": []})
    for document in documents:
        whole.validate(document)
        for panel in panels(document):
            kind, own = panel["type"], panel["fieldConfig"]["defaults"].get("custom")
            options[kind].validate({k: v for k, v in panel["options"].items() if k != "xField"})
            custom[kind].validate(own)
            for key, value in overrides(panel):
                if (name := key.removeprefix("custom.")) == key:
                    standard.validate({key: value})
                elif name == "cellOptions":
                    cells[value["type"]].validate(value)
                elif name not in NEWER_THAN_THE_SCHEMA:
                    custom[kind].validate(own | {name: value})


def test_only_known_panel_types_and_units_are_used(documents):
    for panel in (panel for document in documents for panel in panels(document)):
        assert panel["type"] in PANEL_TYPES
        units = [value for key, value in overrides(panel) if key == "unit"]
        assert {panel["fieldConfig"]["defaults"].get("unit", "none"), *units} <= UNITS


def test_each_bridge_is_shown_in_its_own_units(documents):
    by_uid = {document["uid"]: document for document in documents}

    def symbols(bridge):
        shown = panels(by_uid[dashboard_uid(bridge)])
        units = (panel["fieldConfig"]["defaults"].get("unit", "none") for panel in shown)
        return {unit.removeprefix("suffix: ") for unit in units} - {"none", "µε", "years"}

    assert symbols("vt-mockup") == {"psi", "ksi", "kip", "in", "°F"}
    assert symbols("three-span") == {"MPa", "kN", "mm", "°C"}


def test_panels_do_not_overlap_and_links_lead_somewhere(documents):
    paths = {f"/d/{document['uid']}" for document in documents}
    assert len(paths) == len({document["title"] for document in documents}) == len(documents)
    for document in documents:
        assert {link["url"] for link in document.get("links", [])} <= paths
        boxes = [panel["gridPos"] for panel in document["panels"]]
        assert all(box["x"] + box["w"] <= 24 for box in boxes)
        for a, b in combinations(boxes, 2):
            beside = a["x"] + a["w"] <= b["x"] or b["x"] + b["w"] <= a["x"]
            assert beside or a["y"] + a["h"] <= b["y"] or b["y"] + b["h"] <= a["y"]


def test_uids_are_legal_and_tell_like_ids_apart():
    ids = ("a.b", "a_b", "A.b", "x" * 63 + "1", "x" * 63 + "2")
    uids = {dashboard_uid(bridge, page).lower() for bridge in ids for page in PAGES}
    assert len(uids) == len(ids) * len(PAGES)
    assert all(re.fullmatch(r"[a-z0-9-]{1,40}", uid) for uid in uids)


def test_export_names_a_broken_file_and_writes_the_rest(tmp_path):
    site = make_site(tmp_path)
    (site / "bridges" / "broken.toml").write_text("id = ")
    run = spanwatch("grafana", "export", site / "out", "--site", site)
    assert run.returncode != 0
    assert "broken.toml" in run.stderr
    assert "Traceback" not in run.stderr
    assert len(list((site / "out").iterdir())) == 4
