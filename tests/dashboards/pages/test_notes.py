"""The log on a bridge's page."""

import re

from flows.record.notebook import add_note, withdraw_note
from flows.reports.reporting import write_report

BRIDGE = "vt-mockup"


def test_entries_are_text_and_mark_only_the_plots_of_their_place(site):
    add_note(site, BRIDGE, "<i>Stain</i> `x`", "<u>Owner</u>", at="2006-07-01", joint="J2")
    add_note(site, BRIDGE, "Resurfaced", "Owner", at="2006-07-02")
    add_note(site, BRIDGE, "Anchor rusty", "Owner", at="2006-07-03", tendon="first-six")
    withdraw_note(site, add_note(site, BRIDGE, "Mistaken", "Owner").id, "Owner")
    page = write_report(site, BRIDGE).read_text(encoding="utf-8")
    assert '<span class="written">&lt;i&gt;Stain&lt;/i&gt; `x`</span>' in page
    assert not re.search("<i>Stain|<u>Owner|Mistaken", page)
    plots = dict(re.findall(r'class="data"[^>]*aria-label="([^"]*)"(.*?)</svg>', page, re.DOTALL))

    def marked(name):
        (plot,) = (drawn for title, drawn in plots.items() if title.startswith(name))
        return [words for words in ("Stain", "Resurfaced", "rusty") if words in plot]

    assert marked("Opening at J2") == marked("Precompression at J2") == ["Stain", "Resurfaced"]
    assert marked("Precompression at J4") == ["Resurfaced"]
    assert marked("LC_B, tendon") == ["Resurfaced", "rusty"]


def test_the_joints_chapter_says_what_the_nights_showed(site):
    page = write_report(site, BRIDGE).read_text(encoding="utf-8")
    assert re.search(
        r"(?s)The joints at night.*?J2_OPEN.*?(Nothing is claimed|not seen to open)", page
    )
